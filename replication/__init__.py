"""The paper's claims, put to the test. `python -m replication` writes docs/replication.md."""
