/* Which antennas each chain of a dynamic array drives. */
#include "analog/search.h"

enum { MAX_PASSES = 8 };

static const double DRAG_STEP = 0.1;

/* The antenna of chain `from` that would gain most on chain `to`, and that gain. */
static float keenest(const uint16_t *members, unsigned count, const float *from, const float *to,
                     unsigned *place)
{
    float most = -INFINITY;
    *place = 0;
    for (unsigned i = 0; i < count; i++) {
        const float gain = to[members[i]] - from[members[i]];
        *place = gain > most ? i : *place;
        most = gain > most ? gain : most;
    }
    return most;
}

bool hbf_wiring_improve(const hbf_array *array, const float *score, unsigned height,
                        uint8_t *wiring)
{
    uint16_t members[HBF_MAX_ANTENNAS] = {0}; /* each chain's antennas, side by side */
    unsigned start[HBF_MAX_CHAINS] = {0};
    unsigned filled[HBF_MAX_CHAINS] = {0};
    for (unsigned chain = 0; chain < array->chains; chain++)
        start[chain] = hbf_subarray_start(array, chain);
    for (unsigned antenna = 0; antenna < array->antennas; antenna++)
        members[start[wiring[antenna]] + filled[wiring[antenna]]++] = (uint16_t)antenna;

    unsigned swaps = 0;
    for (unsigned pass = 0; pass < MAX_PASSES; pass++) {
        const unsigned swaps_before = swaps;
        for (unsigned a = 0; a < array->chains; a++) {
            for (unsigned b = 0; b < a; b++) {
                uint16_t *of_a = members + start[a];
                uint16_t *of_b = members + start[b];
                unsigned i;
                unsigned j;
                while (keenest(of_a, filled[a], score + a * height, score + b * height, &i) +
                           keenest(of_b, filled[b], score + b * height, score + a * height, &j) >
                       0) {
                    const uint16_t antenna = of_a[i];
                    of_a[i] = of_b[j];
                    of_b[j] = antenna;
                    wiring[of_a[i]] = (uint8_t)a;
                    wiring[of_b[j]] = (uint8_t)b;
                    swaps++;
                }
            }
        }
        if (swaps == swaps_before)
            break;
    }
    return swaps > 0;
}

/* To first order an antenna is worth the size of its pull on a chain. The drag favours staying,
 * and grows when the first order promises too much and shrinks when nothing moves. */
void hbf_rewire(hbf_search *search)
{
    const hbf_array *array = search->array;
    const unsigned height = search->objective.height;
    const hbf_point *current = &search->current;
    hbf_point *trial = &search->trial;
    if (!isfinite(current->value))
        return;
    for (unsigned chain = 0; chain < array->chains; chain++) {
        for (unsigned antenna = 0; antenna < array->antennas; antenna++) {
            const double size = hbf_array_amplitude(array, antenna, chain);
            const double drag = current->wiring[antenna] == chain
                                    ? search->rewiring_drag * current->stiffness[chain] * size
                                    : 0;
            search->score[antenna + chain * height] =
                (float)(size * (sqrt(abs2(hbf_columns_get(current->pull, height, antenna, chain))) +
                                drag));
        }
    }
    hbf_point_copy(&search->objective, current, trial);
    if (!hbf_wiring_improve(array, search->score, height, trial->wiring)) {
        search->rewiring_drag -= DRAG_STEP;
        return;
    }
    for (unsigned antenna = 0; antenna < array->antennas; antenna++) {
        const unsigned chain = trial->wiring[antenna];
        if (chain == current->wiring[antenna])
            continue;
        hbf_columns_set(trial->beams, height, antenna, current->wiring[antenna], 0);
        hbf_columns_set(trial->beams, height, antenna, chain,
                        unit_phasor(hbf_columns_get(current->pull, height, antenna, chain)) *
                            hbf_array_amplitude(array, antenna, chain));
    }
    if (hbf_take_trial_if_better(search))
        search->memory.count = 0;
    else
        search->rewiring_drag += DRAG_STEP;
}
