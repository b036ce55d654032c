/* The paper's nine models as one would write them in C: arrays, xoshiro256++, a ring buffer for
 * each list, and nothing recomputed until it can have changed. It records what the library does.
 *
 * usage: plain MODEL RUNS      prints seconds a run, encounters a marriage and the last gap
 */
#include <math.h>
#include <stdint.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <time.h>

enum { N = 10000, LEVELS = 100, EPSILON = 9, MEMORY = 200, MARRIAGES = 100000, WINDOW = 10000 };
enum { RATIONAL, LEARNING, INTERVAL, SAMPLES = MARRIAGES / WINDOW + 1 };

typedef struct { int table[SAMPLES][LEVELS][LEVELS], census[SAMPLES][2][LEVELS]; long met; } Result;
typedef struct { int suitor[MEMORY], count[LEVELS], next, full, best; } List;

static uint64_t s[4];
static int agents[2][N], size[2], census[2][LEVELS], lowest[2][LEVELS], moved;
static List lists[2][LEVELS];

static uint64_t rotate(uint64_t x, int k) { return x << k | x >> (64 - k); }

static uint64_t bits(void) {
    uint64_t result = rotate(s[0] + s[3], 23) + s[0], t = s[1] << 17;
    s[2] ^= s[0], s[3] ^= s[1], s[1] ^= s[2], s[0] ^= s[3], s[2] ^= t, s[3] = rotate(s[3], 45);
    return result;
}

static int below(int n) { return (bits() >> 32) * n >> 32; }
static double uniform(void) { return (bits() >> 11) * 0x1p-53; }
static double normal(void) { return sqrt(-2 * log(1 - uniform())) * cos(2 * M_PI * uniform()); }

static void add(int sex, int status, double sd) {
    if (sd > 0) status += lrint(sd * normal());
    status = status < 0 ? 0 : status >= LEVELS ? LEVELS - 1 : status;
    agents[sex][size[sex]++] = status;
    moved |= census[sex][status]++ == 0;
}

static void drop(int sex, int place) {
    moved |= --census[sex][agents[sex][place]] == 0;
    agents[sex][place] = agents[sex][--size[sex]];
}

static void find_classes(void) {
    int next[2] = {LEVELS - 1, LEVELS - 1}, top[2];
    while (next[0] >= 0 || next[1] >= 0) {
        for (int sex = 0; sex < 2; sex++)
            for (top[sex] = next[sex]; top[sex] >= 0 && !census[sex][top[sex]];) top[sex]--;
        for (int sex = 0; sex < 2; sex++)
            while (next[sex] >= 0 && next[sex] >= top[sex] - EPSILON)
                lowest[sex][next[sex]--] = top[!sex] - EPSILON;
    }
    moved = 0;
}

static void remember(int sex, int status, int suitor) { /* suitor is -1 if unwilling */
    List *list = &lists[sex][status];
    if (list->full && list->suitor[list->next] >= 0) list->count[list->suitor[list->next]]--;
    list->suitor[list->next] = suitor;
    if (++list->next == MEMORY) list->next = 0, list->full = 1;
    if (suitor >= 0) list->count[suitor]++;
    if (suitor > list->best) list->best = suitor;
    while (list->best >= 0 && !list->count[list->best]) list->best--;
    if (list->full) lowest[sex][status] = (list->best >= 0 ? list->best : status) - EPSILON;
}

static void run(int strategy, int clone, double sd, Result *result) {
    memset(size, 0, sizeof size), memset(census, 0, sizeof census), memset(lists, 0, sizeof lists);
    for (int status = 0; status < LEVELS; status++) lowest[0][status] = lowest[1][status] = status - EPSILON;
    for (int k = 0; k < N; k++) add(below(2), below(LEVELS), sd);
    memcpy(result->census[0], census, sizeof census);
    long met = 0;
    for (int t = 0; t < MARRIAGES;) {
        if (strategy == RATIONAL && moved) find_classes();
        int i = below(size[0]), j = below(size[1]), her = agents[0][i], his = agents[1][j];
        int she_will = his >= lowest[0][her], he_will = her >= lowest[1][his];
        met++;
        if (strategy == LEARNING) remember(0, her, he_will ? his : -1), remember(1, his, she_will ? her : -1);
        if (!(she_will & he_will)) continue;
        result->table[t / WINDOW + 1][her][his]++;
        if (!clone) {
            int status = (her + his) / 2;
            status += (her + his) & status & 1;
            drop(0, i), drop(1, j), add(below(2), status, sd), add(below(2), status, sd);
        }
        if (++t % WINDOW == 0) memcpy(result->census[t / WINDOW], census, sizeof census);
    }
    result->met = met;
}

int main(int argc, char **argv) {
    if (argc != 3) return fputs("usage: plain MODEL RUNS\n", stderr), 2;
    int model = atoi(argv[1]) - 1, runs = atoi(argv[2]);
    struct timespec start, end;
    s[0] = 0x9e3779b97f4a7c15, s[1] = 0xbf58476d1ce4e5b9, s[2] = 0x94d049bb133111eb, s[3] = 1;
    clock_gettime(CLOCK_PROCESS_CPUTIME_ID, &start);
    Result *results = calloc(runs, sizeof(Result));
    for (int k = 0; k < runs; k++) run(model % 3, model < 3, model < 6 ? 0 : 2, &results[k]);
    clock_gettime(CLOCK_PROCESS_CPUTIME_ID, &end);
    double met = 0, gap = 0;
    for (int k = 0; k < runs; k++) {
        met += results[k].met;
        for (int her = 0; her < LEVELS; her++)
            for (int his = 0; his < LEVELS; his++) gap += abs(her - his) * results[k].table[SAMPLES - 1][her][his];
    }
    double seconds = end.tv_sec - start.tv_sec + 1e-9 * (end.tv_nsec - start.tv_nsec);
    printf("%g %g %g\n", seconds / runs, met / runs / MARRIAGES, gap / runs / WINDOW);
}
