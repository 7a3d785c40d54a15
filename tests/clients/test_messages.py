"""The Python package's codec, against frames that are laid out here from docs/protocol.md."""

import dataclasses
import struct

import hbf
import numpy as np
import pytest
from conftest import HEADER
from hbf import Format, Message, Records
from scene import gaussian

CSI = gaussian(3, 2, 5)


def frame_of(kind, sizes, payload, format=0, scale=0, states=0, noise=0):
    return HEADER.pack(b"HBF1", kind, 0, format, 0, 0, 0, 0, *sizes, noise, scale, len(payload),
                       states) + payload


def record(number, value):
    return struct.pack("<II", number, len(value)) + value


def test_each_field_and_record_has_its_place():
    errors = gaussian(2, 5, 5)
    records = Records([1, 2], [3, 4], [5, 6], errors, [7, 2**32 - 1], other={70000: b"abc"})
    frame = hbf.pack(Message("CSI", np.asfortranarray(CSI, ">c16"), cell=9, block=2**64 - 1,
                             time_ns=11, epoch=12, noise=0.5, flags=4, records=records))
    assert frame == (
        HEADER.pack(b"HBF1", b"CSI ", 9, 0, 4, 2**64 - 1, 11, 12, 3, 2, 5, 0, 0.5, 0, 240, 0) +
        CSI.tobytes() + record(70000, b"abc") + record(1, struct.pack("<2f", 1, 2)) +
        record(2, struct.pack("<2f", 3, 4)) + record(3, struct.pack("<2f", 5, 6)) +
        record(4, errors.tobytes()) + record(5, struct.pack("<2I", 7, 2**32 - 1)))
    assert hbf.pack(hbf.unpack(frame)) == frame


@pytest.mark.parametrize("message, sizes", [
    (Message("ECSI", CSI, records=Records(error_covariance=gaussian(2, 5, 5))), (3, 2, 0, 5)),
    (Message("COV", gaussian(4, 4), users=3), (0, 3, 4, 0)),
    (Message("BB", CSI, antennas=8, records=Records(left_out=[])), (3, 2, 8, 5)),
    (Message("RF", np.array([[0, 1], [hbf.OPEN, 3], [4, 5]]), states=6,
             records=Records(matrix=gaussian(3, 2))), (0, 0, 3, 2))])
def test_every_kind_comes_back(message, sizes):
    frame = hbf.pack(message)
    assert HEADER.unpack_from(frame)[8:12] == sizes
    back = hbf.unpack(frame)
    assert back.kind == message.kind and np.array_equal(back.data, message.data)
    for field in dataclasses.fields(Records):
        assert np.array_equal(*(getattr(each.records, field.name) for each in (back, message)))


def test_the_first_record_of_a_type_holds():
    frame = hbf.pack(Message("CSI", CSI, records=Records(user_ids=[4, 5]))) + record(5, b"x")
    assert hbf.unpack(frame).records.user_ids.tolist() == [4, 5]


def test_the_manuals_block_of_floating_point():
    frame = frame_of(b"BB  ", (1, 1, 0, 2), bytes.fromhex("017d41001fe0"), 265, scale=1)
    assert hbf.unpack(frame).data.tolist() == [[[500 - 504j, -4j]]]
    assert hbf.pack(hbf.unpack(frame)) == frame


def test_int16_keeps_the_estimators_own_integers():
    frame = hbf.pack(Message("CSI", np.array([[[32767 - 32768j, 3j]]]) * 1e-3,
                             format=Format.INT16, scale=1e-3))
    assert frame == frame_of(b"CSI ", (1, 1, 2, 0), struct.pack("<4h", 32767, -32768, 0, 3), 1,
                             1e-3)


@pytest.mark.parametrize("format", [each for each in Format if each != Format.FLOAT32])
def test_integer_formats_round_to_their_width(format):
    values = CSI * np.array([1, 0.3, 0])[:, None, None]
    back = hbf.unpack(hbf.pack(Message("BB", values, format=format))).data
    peak = abs(values.view(float)).max()
    assert 0 < abs((back - values).view(float)).max() < 1.01 * peak / 2 ** format.bits
    assert not hbf.unpack(hbf.pack(Message("BB", 0 * CSI, format=format))).data.any()


@pytest.mark.parametrize("message, complaint", [
    (Message("CSV", CSI), "unknown kind"),
    (Message("CSI", CSI[0]), r"expected \(subbands, users, antennas\)"),
    (Message("CSI", CSI[:0]), "shape"),
    (Message("COV", CSI[0]), "shape"),
    (Message("CSI", np.zeros((1, 1, 65536))), "does not fit"),
    (Message("CSI", CSI, block=-1), "does not fit"),
    (Message("CSI", CSI, noise=np.nan), "noise"),
    (Message("CSI", CSI, format=Format.BFP9), "does not come in"),
    (Message("CSI", CSI, format=Format.INT16, scale=1e-6), "-32768 to 32767"),
    (Message("CSI", CSI * np.nan, format=Format.INT16), "not finite"),
    (Message("BB", CSI, format=Format.BFP9, scale=1e-6), "cannot hold"),
    (Message("RF", np.ones((2, 2))), "states"),
    (Message("RF", -np.ones((2, 2)), states=4), "codes"),
    (Message("CSI", CSI, records=Records(priorities=[1])), r"priorities .* expected \(2,\)"),
    (Message("CSI", CSI, records=Records(user_ids=[1, 2.5])), "whole numbers")])
def test_what_no_frame_can_hold_is_refused(message, complaint):
    with pytest.raises(hbf.BadMessage, match=complaint):
        hbf.pack(message)


@pytest.mark.parametrize("frame, complaint", [
    (b"HBF2" + bytes(60), "starts with"),
    (frame_of(b"\xffSI ", (1, 1, 1, 0), bytes(8)), "unknown kind"),
    (frame_of(b"CSI ", (1, 1, 1, 0), bytes(8), format=2), "unknown format"),
    (frame_of(b"CSI ", (1, 1, 2, 0), bytes(8)), "do not fit"),
    (frame_of(b"CSI ", (0, 1, 2, 0), b""), "do not fit"),
    (frame_of(b"CSI ", (1, 1, 2, 0), bytes(8), format=1), "scale"),
    (frame_of(b"CSI ", (1, 1, 1, 0), bytes(8)) + record(5, bytes(8)), "user_ids")])
def test_a_broken_frame_is_refused(frame, complaint):
    with pytest.raises(hbf.BadMessage, match=complaint):
        hbf.unpack(frame)


def test_a_frame_cut_anywhere_but_between_its_parts_is_refused():
    frame = hbf.pack(Message("CSI", CSI, records=Records(user_ids=[1, 2])))
    for length in set(range(len(frame))) - {HEADER.size + CSI.nbytes}:
        with pytest.raises(hbf.BadMessage):
            hbf.unpack(frame[:length])


def test_the_covariance_is_the_protocols():
    expected = sum(np.outer(row, row.conj()) for row in CSI.reshape(-1, 5)) / 3
    assert np.allclose(hbf.covariance(CSI), expected, atol=1e-5)
    assert np.array_equal(hbf.covariance([np.nan, 2j]), [[0, 0], [0, 4]])
