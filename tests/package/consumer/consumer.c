/* An outside program: steers, solves and frames one simulated block, and prints the library's
 * version, the sum rate and the frame's length. */
#include <hbf/hbf.h>
#include <hbf/message.h>
#include <stdio.h>

enum { ANTENNAS = 32, CHAINS = 4, USERS = 2, PHASE_STATES = 64 };

int main(void)
{
    hbf_complex csi[USERS * ANTENNAS], weights[USERS * CHAINS];
    const hbf_channel_model model =
        HBF_CHANNEL_MODEL(.antennas = ANTENNAS, .users = USERS, .subbands = 1, .paths = 4);
    const hbf_block block = HBF_BLOCK(.subbands = 1, .users = USERS, .values = csi, .noise = 0.1);
    hbf_channel *channel = NULL;
    hbf_array *array = NULL;
    hbf_setting *setting = NULL;
    hbf_analog *analog = NULL;
    hbf_digital *digital = NULL;

    hbf_blas_use_one_thread();
    if (hbf_channel_create(&channel, &model) ||
        hbf_array_create(&array, ANTENNAS, CHAINS, HBF_CONNECTION_FULL, PHASE_STATES) ||
        hbf_setting_create(&setting, array) ||
        hbf_analog_create(&analog, array, HBF_METHOD_REFINED) ||
        hbf_digital_create(&digital, array, HBF_METHOD_REFINED, USERS))
        return 1;
    hbf_channel_csi(channel, csi);
    if (hbf_analog_execute(analog, &block, NULL, setting) ||
        hbf_digital_execute(digital, setting, &block, weights))
        return 1;

    const float *rates = hbf_digital_rates(digital);
    const hbf_header header = {
        .kind = HBF_KIND_BB, .subbands = 1, .users = USERS, .chains = CHAINS};
    unsigned char frame[HBF_HEADER_SIZE];
    printf("%s %.3f %zu\n", hbf_version(), rates[0] + rates[1], hbf_header_encode(&header, frame));

    hbf_digital_destroy(digital);
    hbf_analog_destroy(analog);
    hbf_setting_destroy(setting);
    hbf_array_destroy(array);
    hbf_channel_destroy(channel);
    return 0;
}
