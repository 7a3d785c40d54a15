"""Writers of the formats that hbf reads. Each takes a path and the variables by name."""

import h5py
import numpy as np
import scipy.io


def gaussian(*shape, seed=1):
    parts = np.random.default_rng(seed).normal(size=(*shape, 2)) / np.sqrt(2)
    return parts.astype("f4").view("c8")[..., 0]


def pairs(channel, kind):
    return np.stack([channel.real, channel.imag], axis=-1).astype(kind)


def npy(path, version=None, **variables):
    with open(path, "wb") as file:
        np.lib.format.write_array(file, *variables.values(), version)


def npz(path, **variables):
    with open(path, "wb") as file:
        np.savez(file, **variables)


def npz_compressed(path, **variables):
    with open(path, "wb") as file:
        np.savez_compressed(file, **variables)


def mat5(path, **variables):
    scipy.io.savemat(path, variables, appendmat=False)


def mat5_compressed(path, **variables):
    scipy.io.savemat(path, variables, appendmat=False, do_compression=True)


def set_class(stored, kind):
    """MATLAB's string is marked as ending in a zero, yet has no room for one."""
    text = h5py.h5t.C_S1.copy()
    text.set_size(len(kind))
    scalar = h5py.h5s.create(h5py.h5s.SCALAR)
    h5py.h5a.create(stored.id, b"MATLAB_class", text, scalar).write(np.array(kind, "S"), text)


def add_to_hdf5(group, name, value):
    if isinstance(value, dict):
        stored, kind = group.create_group(name), "struct"
        fields = np.empty(len(value), object)
        for index, field in enumerate(value):
            fields[index] = np.frombuffer(field.encode(), "S1")
            add_to_hdf5(stored, field, value[field])
        stored.attrs.create("MATLAB_fields", fields, dtype=h5py.vlen_dtype("S1"))
    else:
        part = value.real.dtype
        kind = {"float32": "single", "float64": "double"}.get(part.name, part.name)
        data = value.T.copy()
        if np.iscomplexobj(value):
            data = data.view([("real", part), ("imag", part)])
        stored = group.create_dataset(name, data=data, compression="gzip")
    set_class(stored, kind)


def mat73(path, **variables):
    """As MATLAB lays it out: HDF5 behind a header, with the axes reversed."""
    with h5py.File(path, "w", userblock_size=512) as file:
        for name, value in variables.items():
            add_to_hdf5(file, name, value)
    with open(path, "r+b") as file:
        file.write(b"MATLAB 7.3 MAT-file".ljust(116) + bytes(8) + b"\0\2IM")


def raw(path, **variables):
    path.write_bytes(b"".join(value.tobytes() for value in variables.values()))


MAT_WRITERS = [mat5, mat5_compressed, mat73]
NAMED_WRITERS = [npz, npz_compressed, *MAT_WRITERS]
