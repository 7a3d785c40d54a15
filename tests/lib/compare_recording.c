/* compare_recording SUBBANDS USERS ANTENNAS CHAINS NOISE < raw complex64 blocks
 *
 * Prints the mean sum rate of the kernel and of the oracle, and the share of subbands that the
 * kernel gave up, for each method and connection. compare_recordings.py drives it. */
#include <stdio.h>
#include <stdlib.h>

#include "scene.h"

enum { CASES = 6 };

int main(int argc, char **argv)
{
    if (argc != 6)
        return 2;
    scene scenes[CASES];
    for (unsigned i = 0; i < CASES; i++) {
        scene_open(&scenes[i], (scene_plan){.subbands = strtoul(argv[1], NULL, 10),
                                            .users = strtoul(argv[2], NULL, 10),
                                            .antennas = strtoul(argv[3], NULL, 10),
                                            .chains = strtoul(argv[4], NULL, 10),
                                            .phase_states = 64,
                                            .method = (hbf_method)(i % 2),
                                            .connection = (hbf_connection)(i / 2)});
        scenes[i].block.noise = strtod(argv[5], NULL);
        scenes[i].block.values = scenes[0].csi;
    }

    double sums[CASES][3] = {0};
    unsigned blocks = 0;
    while (fread(scenes[0].csi, sizeof(hbf_complex) * scene_csi_count(scenes), 1, stdin) == 1) {
        blocks++;
        for (unsigned i = 0; i < CASES; i++) {
            scene *s = &scenes[i];
            scene_steer(s);
            sums[i][0] += scene_precode(s);
            sums[i][1] += scene_precode_by_oracle(s, hbf_rules_for(s->plan.method));
            sums[i][2] += (double)hbf_digital_fallbacks(s->digital) / s->plan.subbands;
        }
    }
    for (unsigned i = 0; i < CASES; i++) {
        printf("%.9g %.9g %.9g\n", sums[i][0] / blocks, sums[i][1] / blocks, sums[i][2] / blocks);
        scene_close(&scenes[i]);
    }
    return 0;
}
