"""The closure of each graph of `shapes`, from a raw edge array to its blocks."""

import krnumba as kr
from benchmarks import shapes
from benchmarks.common import SMALL, Benchmark

SCALE = 0.01 if SMALL else 1.0


class Shape(Benchmark):
    timeout = 600

    def setup_cache(self):
        # asv runs an inherited setup_cache once only, so this one serves every shape.
        for shape in Shape.__subclasses__():
            shape().warm()

    @staticmethod
    def closing(instance):
        return lambda: kr.closure(instance.lower, instance.r).blocks


class SmallBlocks(Shape):
    params = (["nearest6", "ring4"] if SMALL else list(shapes.SMALL_BLOCKS),)
    param_names = ("graph",)

    def prepare(self, name):
        return self.closing(shapes.small_blocks(name, SCALE))


class Gadgets(Shape):
    params = (["cross5"] if SMALL else list(shapes.GADGETS),)
    param_names = ("gadget",)

    def prepare(self, name):
        return self.closing(shapes.gadgets(name, SCALE))


class Apexes(Shape):
    params = (["rook"], [2], [5]) if SMALL else (list(shapes.APEX_BASES), [1, 2], [0, 5])
    param_names = ("graph", "apexes", "missed")

    def prepare(self, name, apexes, missed):
        return self.closing(shapes.coned(name, apexes, missed, SCALE))
