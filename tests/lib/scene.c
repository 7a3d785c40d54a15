#include "scene.h"

#include <stdlib.h>

#include "core/random.h"
#include "digital/oracle.h"

size_t scene_csi_count(const scene *s)
{
    return (size_t)s->plan.subbands * s->plan.users * s->plan.antennas;
}

size_t scene_weight_count(const scene *s)
{
    return (size_t)s->plan.subbands * s->plan.users * s->plan.chains;
}

void scene_open(scene *s, scene_plan plan)
{
    hbf_blas_use_one_thread();
    *s = (scene){.plan = plan};
    assert_int_equal(
        hbf_array_create(&s->array, plan.antennas, plan.chains, plan.connection, plan.phase_states),
        HBF_OK);
    if (plan.calibration)
        assert_int_equal(hbf_array_calibrate(s->array, plan.calibration), HBF_OK);
    assert_int_equal(hbf_setting_create(&s->setting, s->array), HBF_OK);
    assert_int_equal(hbf_analog_create(&s->analog, s->array, plan.method), HBF_OK);
    assert_int_equal(hbf_digital_create(&s->digital, s->array, plan.method, plan.users), HBF_OK);
    const hbf_channel_model model =
        HBF_CHANNEL_MODEL(.antennas = plan.antennas, .users = plan.users, .subbands = plan.subbands,
                          .paths = 4, .max_delay = 7, .seed = plan.seed);
    assert_int_equal(hbf_channel_create(&s->channel, &model), HBF_OK);
    s->csi = calloc(scene_csi_count(s), sizeof *s->csi);
    s->weights = calloc(scene_weight_count(s), sizeof *s->weights);
    hbf_channel_csi(s->channel, s->csi);
    s->block =
        HBF_BLOCK(.values = s->csi, .subbands = plan.subbands, .users = plan.users, .noise = 0.1);
}

void scene_close(scene *s)
{
    free(s->csi);
    free(s->weights);
    hbf_channel_destroy(s->channel);
    hbf_digital_destroy(s->digital);
    hbf_analog_destroy(s->analog);
    hbf_setting_destroy(s->setting);
    hbf_array_destroy(s->array);
}

static unsigned pick(hbf_random *random, unsigned low, unsigned high)
{
    return low + (unsigned)(hbf_random_uniform(random) * (high - low + 1));
}

scene_plan scene_random_plan(uint64_t seed, hbf_method method)
{
    static const unsigned STATES[] = {0, 2, 3, 4, 64, 72};
    hbf_random random = hbf_random_start(seed, 1);
    scene_plan plan = {.method = method, .seed = seed};
    plan.chains = pick(&random, 1, 10);
    plan.antennas = pick(&random, plan.chains, 50);
    plan.users = pick(&random, 1, plan.chains);
    plan.subbands = seed % 2 ? 1 : pick(&random, 2, 37);
    plan.connection = (hbf_connection)pick(&random, 0, 2);
    plan.phase_states = STATES[pick(&random, 0, COUNT_OF(STATES) - 1)];
    return plan;
}

hbf_complex *scene_row(const scene *s, unsigned subband, unsigned user)
{
    return s->csi + ((size_t)subband * s->plan.users + user) * s->plan.antennas;
}

void scene_scale_user(scene *s, unsigned user, float amplitude)
{
    for (unsigned subband = 0; subband < s->plan.subbands; subband++)
        for (unsigned antenna = 0; antenna < s->plan.antennas; antenna++)
            scene_row(s, subband, user)[antenna] *= amplitude;
}

void scene_steer(scene *s)
{
    assert_int_equal(hbf_analog_execute(s->analog, &s->block, NULL, s->setting), HBF_OK);
}

static double sum_of(const double *rates, unsigned users)
{
    double sum = 0;
    for (unsigned user = 0; user < users; user++)
        sum += rates[user];
    return sum;
}

double scene_sum_rate(scene *s)
{
    assert_int_equal(hbf_rate_hybrid(&s->block, s->plan.antennas, s->plan.chains,
                                     hbf_setting_matrix(s->setting), s->weights, s->rates),
                     HBF_OK);
    return sum_of(s->rates, s->plan.users);
}

double scene_fully_digital_rate(const scene *s)
{
    double rates[HBF_MAX_USERS];
    assert_int_equal(hbf_rate_fully_digital(&s->block, s->plan.antennas, rates), HBF_OK);
    return sum_of(rates, s->plan.users);
}

double scene_precode(scene *s)
{
    assert_int_equal(hbf_digital_execute(s->digital, s->setting, &s->block, s->weights), HBF_OK);
    return scene_sum_rate(s);
}

double scene_precode_by_oracle(scene *s, hbf_rules rules)
{
    hbf_arena arena = {0};
    hbf_oracle oracle;
    hbf_oracle_init(&oracle, &arena, s->array, s->plan.users);
    assert_false(arena.failed);
    double predicted[HBF_MAX_USERS] = {0};
    for (size_t subband = 0; subband < s->plan.subbands; subband++)
        hbf_oracle_solve(&oracle, rules, s->setting, &s->block, (unsigned)subband,
                         s->weights + subband * s->plan.users * s->plan.chains, predicted);
    hbf_arena_free(arena);
    return scene_sum_rate(s);
}

double scene_power(const scene *s, unsigned subband)
{
    const unsigned chains = s->plan.chains;
    const hbf_complex *analog = hbf_setting_matrix(s->setting);
    double power = 0;
    for (size_t user = 0; user < s->plan.users; user++) {
        const hbf_complex *weights = s->weights + (subband * s->plan.users + user) * chains;
        for (unsigned antenna = 0; antenna < s->plan.antennas; antenna++) {
            zcomplex sent = 0;
            for (unsigned chain = 0; chain < chains; chain++)
                sent += (zcomplex)analog[antenna * chains + chain] * weights[chain];
            power += abs2(sent);
        }
    }
    return power;
}
