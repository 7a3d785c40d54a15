/* The order of the refined search: a start, rounds of climbing, then the hardware's grid. */
#include "analog/search.h"

enum {
    EVALUATIONS_A_ROUND = 4,
    SCOUTING_ROUNDS = 6, /* for each of several starts, before the best goes on */
    PATIENCE = 4,        /* rounds before a user may be switched off */
};

/* A round that gains less than this share ends a climb. While a covariance is tracked, the next
 * climb goes on from this one. */
static const double CONVERGED = 3e-5;
static const double CONVERGED_WHILE_TRACKING = 3e-4;

/* Values this close come from the same channel. */
static const double SAME_VALUE = 1e-5;

/* New codes must beat the previous setting by this share. */
static const double HYSTERESIS = 5e-4;

void hbf_search_init(hbf_search *search, hbf_arena *arena, const hbf_array *array)
{
    search->array = array;
    hbf_objective_init(&search->objective, arena, array);
    hbf_point_init(&search->current, arena, &search->objective);
    hbf_point_init(&search->trial, arena, &search->objective);
    hbf_point_init(&search->best, arena, &search->objective);

    const unsigned size = search->memory.size = search->objective.height * array->chains;
    float **vectors[] = {&search->slope, &search->trial_slope, &search->reach, &search->movable,
                         &search->score};
    for (size_t i = 0; i < sizeof vectors / sizeof vectors[0]; i++)
        *vectors[i] = hbf_arena_take(arena, size, sizeof(float));
    for (unsigned slot = 0; slot < HBF_CURVATURE_SLOTS; slot++) {
        search->memory.step[slot] = hbf_arena_take(arena, size, sizeof(float));
        search->memory.change[slot] = hbf_arena_take(arena, size, sizeof(float));
    }
    search->targets = hbf_arena_matrix(arena, array->antennas, array->chains);
    search->wanted = hbf_arena_matrix(arena, array->antennas, array->chains);
}

static hbf_status load(hbf_search *self, hbf_eigen *eigen, const hbf_block *block, bool tracking)
{
    const bool covariance = block->input == HBF_INPUT_COVARIANCE;
    if (!covariance) {
        const hbf_status status = hbf_objective_load_csi(&self->objective, block);
        if (status != HBF_OK)
            return status;
        if (block->subbands == 1) {
            hbf_targets_from_users(self);
            return HBF_OK;
        }
    }
    /* Beams of unit modulus cannot span just the leading directions, so the next ones count. */
    const hbf_status status =
        hbf_eigen_find(eigen, block, (covariance ? 2 : 1) * self->array->chains,
                       tracking ? HBF_EIGEN_FOLLOWING : HBF_EIGEN_BALANCED);
    if (status != HBF_OK)
        return status;
    if (covariance)
        hbf_objective_load_eigen(&self->objective, eigen, block);
    hbf_targets_from_eigen(self, eigen);
    return HBF_OK;
}

/* `age` is how many rounds the current point has had. */
static void climb_rounds(hbf_search *self, unsigned age, unsigned rounds)
{
    const bool dynamic = self->array->connection == HBF_CONNECTION_DYNAMIC;
    hbf_climb_restart(self);
    self->rewiring_drag = -0.2;
    for (unsigned round = age; round < age + rounds; round++) {
        const double before = self->current.value;
        for (unsigned half = 0; dynamic && half < 2; half++) {
            hbf_rewire(self);
            hbf_climb(self, EVALUATIONS_A_ROUND / 2);
        }
        if (!dynamic)
            hbf_climb(self, EVALUATIONS_A_ROUND);
        hbf_shares_adapt(self, round >= PATIENCE);
        if ((round >= PATIENCE || !self->objective.by_user) &&
            self->current.value - before < self->least_gain * before)
            break;
    }
}

static void keep_if_best(hbf_search *self)
{
    if (self->current.value > self->best.value)
        hbf_point_swap(&self->current, &self->best);
}

/* The value of the current beams alone, whatever shares led to them. */
static double appraise(hbf_search *self)
{
    hbf_shares_reset(self);
    for (unsigned step = 0; step < 3; step++)
        hbf_shares_adapt(self, true);
    return self->current.value;
}

/* On entry the best point is the previous setting, if there is one. */
static void find_beams(hbf_search *self, unsigned rounds)
{
    hbf_start_from_targets(self);
    hbf_shares_reset(self);
    if (self->best.value > self->current.value) {
        hbf_point_swap(&self->current, &self->best);
        hbf_shares_reset(self);
    }

    /* Subarrays have many more local optima than a full connection. */
    const unsigned starts = rounds / (self->array->connection == HBF_CONNECTION_FULL ? 12 : 3);
    if (starts > 1) {
        hbf_random random = hbf_random_start(1, 0);
        climb_rounds(self, 0, SCOUTING_ROUNDS);
        hbf_point_swap(&self->current, &self->best);
        for (unsigned start = 1; start < starts; start++) {
            hbf_start_at_random(self, &random);
            hbf_shares_reset(self);
            climb_rounds(self, 0, SCOUTING_ROUNDS);
            keep_if_best(self);
        }
        hbf_point_swap(&self->current, &self->best);
        climb_rounds(self, SCOUTING_ROUNDS, rounds / 2);
    } else {
        climb_rounds(self, 0, rounds);
    }
    if (self->array->phase_states > 0)
        hbf_settle_on_grid(self, rounds);
}

hbf_status hbf_search_run(hbf_search *search, hbf_eigen *eigen, const hbf_block *block,
                          unsigned rounds, const hbf_setting *previous, hbf_setting *setting)
{
    search->objective.evaluations = 0;
    const hbf_status status = load(search, eigen, block, previous != NULL);
    if (status != HBF_OK)
        return status;

    search->least_gain =
        previous && !search->objective.by_user ? CONVERGED_WHILE_TRACKING : CONVERGED;
    double old_value = search->best.value = -INFINITY;
    if (previous) {
        hbf_start_from_setting(search, previous);
        old_value = appraise(search);
        hbf_point_swap(&search->current, &search->best);
    }
    /* The same value again means the same channel, and that has had its search. */
    double value = old_value;
    if (!(fabs(old_value - search->last_value) <= SAME_VALUE * search->last_value)) {
        find_beams(search, rounds);
        search->last_value = value = appraise(search);
    }

    if (previous && !(value > old_value * (1 + HYSTERESIS))) {
        hbf_setting_copy(setting, previous);
        search->gain = 0;
        if (value != old_value)
            search->last_value = old_value;
    } else {
        hbf_setting_load_columns(setting, search->current.beams, search->array->chains,
                                 search->current.wiring);
        search->gain = old_value > 0 ? value / old_value - 1 : INFINITY;
    }
    return HBF_OK;
}
