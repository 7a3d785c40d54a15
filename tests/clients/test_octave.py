"""The MATLAB functions in Octave, against the real daemon and the Python package."""

import hbf
import numpy as np
import pytest
from hbf import Format, Message, Records
from scene import PROTO, REAL_HARDWARE, assert_example_served, gaussian

CSI = gaussian(3, 2, 5)
OCTAVE = ("--norc", "--no-history", "--path", PROTO / "octave")
PRELUDE = """
function frame = get(name)
    file = fopen(name); frame = fread(file, Inf, '*uint8'); fclose(file);
end
function put(name, frame)
    file = fopen(name, 'w'); fwrite(file, frame); fclose(file);
end
warning('on', 'Octave:language-extension');
"""


def octave(bench, script, **frames):
    for name, frame in frames.items():
        (bench.folder / name).write_bytes(frame)
    done = bench.run(*OCTAVE, "--eval", PRELUDE + script, program="octave-cli", cwd=bench.folder)
    assert done.returncode == 0, done.stderr
    assert str(PROTO) not in done.stderr, "syntax that MATLAB lacks"
    return done.stdout


@pytest.mark.parametrize("more", ["", REAL_HARDWARE])
def test_the_example_serves_its_users(bench, more):
    bench.daemon(more=more)
    assert_example_served(bench.run(*OCTAVE, PROTO / "examples/client.m", bench.csi, bench.out,
                                    program="octave-cli"))


def test_packing_gives_the_python_packages_bytes(bench):
    octave(bench, """
        m = hbf_unpack(get('csi'));
        c = m.data;
        assert(isequal(size(c), [5, 2, 3]) && isa(m.block, 'uint64'));
        put('csi', hbf_pack('CSI', c, 'cell', 3, 'block', m.block, 'time_ns', 2 ^ 40, ...
            'noise', 0.5, 'priorities', [1, 2], 'error_covariance', m.error_covariance, ...
            'user_ids', m.user_ids));
        put('entries', hbf_pack('ECSI', [c(4, 2, 3); m.error_covariance(1, 5, 2)], 'epoch', 9));
        put('int16', hbf_pack('CSI', c, 'format', 1));
        put('cov', hbf_pack('COV', c(:, :, 1) * c(:, :, 1)', 'users', 2));
        put('rf', hbf_pack('RF', [0, 1; 2, 65535; 4, 5], 'states', 6));
        """, csi=(frame := hbf.pack(Message(
        "CSI", CSI, cell=3, block=2**64 - 2, time_ns=2**40, noise=0.5, records=Records(
            priorities=[1, 2], error_covariance=gaussian(2, 5, 5), user_ids=[7, 2**32 - 1])))))

    def packed(name):
        return (bench.folder / name).read_bytes()
    assert packed("csi") == frame
    entries = np.array([[[CSI[2, 1, 3], gaussian(2, 5, 5)[1, 0, 4]]]])
    assert packed("entries") == hbf.pack(Message("ECSI", entries, epoch=9))
    assert packed("int16") == hbf.pack(Message("CSI", CSI, format=Format.INT16))
    assert np.allclose(hbf.unpack(packed("cov")).data, hbf.covariance(CSI[0]), atol=1e-5)
    assert packed("rf") == hbf.pack(Message("RF", np.array([[0, 1], [2, 65535], [4, 5]]), states=6))


def test_every_format_of_weights_is_unpacked(bench):
    frames = {each.name: hbf.pack(Message("BB", CSI, format=each)) for each in Format}
    octave(bench, "".join(f"m = hbf_unpack(get('{name}')); put('{name}', hbf_pack('BB', m.data));"
                          for name in frames), **frames)
    for name, frame in frames.items():
        assert np.allclose(hbf.unpack((bench.folder / name).read_bytes()).data,
                           hbf.unpack(frame).data, rtol=1e-6, atol=0)


def test_mistakes_get_their_own_errors(bench):
    mistakes = {
        "hbf_pack('CSV', 1)": "unknown kind",
        "hbf_pack('COV', ones(2, 3))": "expected (antennas, antennas)",
        "hbf_pack('CSI', 1, 'blok', 1)": "'blok' is neither",
        "hbf_pack('CSI', 1, 'block', -1)": "block: expected",
        "hbf_pack('CSI', 1, 'format', 1, 'scale', 1e-6)": "fit int16",
        "hbf_pack('CSI', ones(4, 2), 'priorities', 1)": "priorities has the size",
        "hbf_unpack(frame(1:63))": "64-byte header",
        "hbf_unpack(frame(1:70))": "before its payload",
        "hbf_unpack(frame(1:end - 1))": "inside a record"}
    said = octave(bench, "frame = hbf_pack('CSI', 1, 'user_ids', 3);" + "".join(
        f"try; {call}; catch problem; disp(problem.message); end;" for call in mistakes))
    for line, complaint in zip(said.splitlines(), mistakes.values(), strict=True):
        assert complaint in line
