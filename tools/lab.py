"""Open the notebooks in JupyterLab. Arguments are passed on to it."""

import sys
from pathlib import Path
from typing import Any

import jupytext
from jupytext.combine import combine_inputs_with_outputs
from tornado.web import HTTPError

from endogamy.checks import InputError
from tools import in_step, pairs


class Contents(jupytext.TextFileContentsManager):
    """Opens and saves a built notebook as `make` would."""

    def get(
        self,
        path: str,
        content: bool = True,
        type: str | None = None,
        format: str | None = None,
        **options: Any,
    ) -> dict[str, Any]:
        """Take the cells from the side that was edited. jupytext would refuse a newer .ipynb."""
        script = Path(self.root_dir, path.strip("/")).with_suffix(".py")
        opens_pair = content and type in (None, "notebook") and path.endswith(".ipynb") and script.is_file()
        if not opens_pair:
            return super().get(path, content, type, format, **options)
        stored = super().get(path, load_alternative_format=False)["content"]
        if "built_from" not in stored.metadata:
            return super().get(path, content, type, format, **options)
        try:
            edited = pairs.newest(script)
        except InputError as error:
            raise HTTPError(400, "%s", str(error)) from error
        model = super().get(path, False, type, format, **options)
        return model | {"content": combine_inputs_with_outputs(edited, stored), "format": "json"}

    def save(self, model: dict[str, Any], path: str = "") -> dict[str, Any]:
        """Keep the metadata that `make` gave the notebook.

        JupyterLab would add its own name for the kernel and this Python's version, and so change both
        files of a pair that nobody has edited.
        """
        if model.get("type") == "notebook":
            metadata = model["content"]["metadata"]
            if "built_from" in metadata:
                for key in ("kernelspec", "language_info"):
                    metadata[key] = dict(pairs.METADATA[key])
        saved = super().save(model, path)
        if model.get("type") == "notebook" and "built_from" in model["content"]["metadata"]:
            in_step.note(Path(self.root_dir, path.strip("/")).with_suffix(".py"))  # jupytext wrote both
        return saved


if __name__ == "__main__":
    from jupyterlab.labapp import main

    options = ["--ServerApp.root_dir=.", "--ServerApp.contents_manager_class=tools.lab.Contents"]
    arguments = sys.argv[1:]
    if not any(argument.endswith(".ipynb") for argument in arguments):
        arguments.insert(0, "notebooks/01_proof.ipynb")
    main([*options, "--allow-root", *arguments])
