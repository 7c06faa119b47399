"""The kernels behind `krnumba.random`. A change to any of their draws changes users' results."""
