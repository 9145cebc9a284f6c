"""Counts how often the gates of the synthesised forward passes switch, on the blocks of a real stream.

Each whole netlist is simulated clock by clock without delays, and its results are compared with the kernels'.
"""

import re
import tempfile
from collections.abc import Iterator
from graphlib import TopologicalSorter
from itertools import count
from pathlib import Path

import numpy as np
from common import DEMO_CLIP, build, require, run
from netlists import CELLS, FOLDER, netlists
from numpy.typing import NDArray

BLOCKS = 500
MOST_INPUTS = 6



def cell_types() -> dict[str, tuple[str, list[str], list[int]]]:
    """Returns each gate's output, its inputs and its truth table. A flip-flop has no table."""
    types = {}
    for name, body in re.findall(r'\bcell\s*\(\s*"?(\w+)"?\s*\)(.*?)(?=\bcell\s*\(|\Z)', CELLS.read_text(), re.DOTALL):
        outputs = [(pin.split(")")[0].strip(' "'), found[1]) for pin in re.split(r"\bpin\s*\(", body)[1:] if (found := re.search(r'\bfunction\s*:\s*"(.*?)"', pin))]
        if state := re.search(r'next_state\s*:\s*"(\w+)"', body):
            types[name] = (outputs[0][0], [state[1]], list[int]())
        elif len(outputs) == 1:
            output, function = outputs[0]
            inputs = sorted(set(re.findall(r"[A-Za-z]\w*", function)))
            formula = re.sub(r"(?<=[\w)]) +(?=[\w(!])", "&", function).translate(str.maketrans("!+*", "~|&"))
            types[name] = (output, inputs, [eval(formula, {pin: row >> at & 1 for at, pin in enumerate(inputs)}) & 1 for row in range(1 << MOST_INPUTS)])
    return types


class Circuit:
    def __init__(self, netlist: Path) -> None:
        text, types = netlist.read_text(), cell_types()
        self.aliases = {left.strip(): right.strip() for left, right in re.findall(r"assign (.*?) = (.*?);", text)}
        self.numbers = {"1'b0": 0, "1'b1": 1}
        tables = np.array([table or [0] * (1 << MOST_INPUTS) for _, _, table in types.values()], np.uint8)
        self.tables, places = tables.ravel(), {name: at << MOST_INPUTS for at, name in enumerate(types)}
        gates, registers, counted = {}, [], []
        for kind, instance, body in re.findall(r"^  (\w+) (\S+) +\((.*?)\);", text, re.DOTALL | re.MULTILINE):
            pins = {pin: self.net(net.strip()) for pin, net in re.findall(r"\.(\w+)\((.*?)\)", body)}
            output, inputs, table = types[kind]
            if table:
                gates[pins[output]] = (places[kind], [pins[pin] for pin in inputs])
            else:
                registers.append((pins[output], pins[inputs[0]]))
            if instance.startswith(("\\first.", "\\second.")):
                counted.append(pins[output])
        self.registers, self.counted = np.array(registers).T, np.array(counted)
        order = TopologicalSorter({net: [source for source in inputs if source in gates] for net, (_, inputs) in gates.items()})
        order.prepare()
        self.levels: list[tuple[NDArray[np.intp], NDArray[np.intp], NDArray[np.intp]]] = []
        while nets := order.get_ready():
            width = max(len(gates[net][1]) for net in nets)
            self.levels.append((np.array(nets), np.array([gates[net][0] for net in nets]), np.array([(gates[net][1] + [0] * width)[:width] for net in nets]).T))
            order.done(*nets)
        ports = re.findall(r"^  (?:in|out)put (?:\[(\d+):0\] )?(\w+);", text, re.MULTILINE)
        self.ports = {name: [self.net(f"{name}[{bit}]") for bit in range(int(top) + 1)] if top else [self.net(name)] for top, name in ports}
        self.values: NDArray[np.uint8] = np.zeros(len(self.numbers), np.uint8)
        self.values[1] = 1

    def net(self, name: str) -> int:
        while name in self.aliases:
            name = self.aliases[name]
        return self.numbers.setdefault(name, len(self.numbers))

    def read(self, port: str) -> int:
        return sum(int(bit) << at for at, bit in enumerate(self.values[self.ports[port]]))

    def clock(self, **inputs: int) -> int:
        """Gives one clock edge and new inputs, and returns how many of the counted nets have changed."""
        before = self.values[self.counted]
        self.values[self.registers[0]] = self.values[self.registers[1]]
        for port, value in inputs.items():
            self.values[self.ports[port]] = [value >> at & 1 for at in range(len(self.ports[port]))]
        for nets, tables, sources in self.levels:
            self.values[nets] = self.tables[tables + sum(self.values[source] << at for at, source in enumerate(sources))]
        return int(np.count_nonzero(before != self.values[self.counted]))


def lines(file: Path, bits: int) -> Iterator[tuple[int, int, int]]:
    """Yields each line of the test bench's vectors as its count of values, its mode and its bits."""
    for word in (int(line, 16) for line in file.read_text().splitlines() if not line.startswith("//")):
        yield word >> bits + 4, word >> bits & 7, word & (1 << bits) - 1


def toggles(netlist: Path, vectors: Path) -> int:
    circuit, total = Circuit(netlist), 0
    inputs = list(lines(vectors / f"{netlist.stem}_inputs.hex", len(circuit.ports["in_line"])))[::-1]
    expected = list(lines(vectors / f"{netlist.stem}_expected.hex", len(circuit.ports["out_line"])))[::-1]
    circuit.clock(rst=1, out_ready=1)
    for clock in count():
        _, mode, line = inputs[-1] if inputs else (0, 0, 0)
        total += circuit.clock(rst=0, in_valid=bool(inputs), in_size=mode & 3, in_intra=mode >> 2, in_line=line)
        if inputs and circuit.read("in_ready"):
            inputs.pop()
        if circuit.read("out_valid"):
            values, _, line = expected.pop()
            require(circuit.read("out_line") & (1 << 16 * values) - 1 == line, f"{netlist} gives a wrong result")
        require(clock < 100 * BLOCKS, f"{netlist} has stopped")
        if not expected:
            break
    return total


def main() -> None:
    with tempfile.TemporaryDirectory() as name:
        FOLDER.mkdir(parents=True, exist_ok=True)
        sklt, stream, totals = build(Path(name), "--release").sklt, Path(name, "stream.bin"), {}
        run(sklt, "encode", DEMO_CLIP, "-o", stream, "--transform=hevc", "--config=ldb", "--qp=32")
        for set_name, netlist in netlists(sklt).items():
            run(sklt, "transforms", "verilog", set_name, "--unified", "--vectors", stream, "--blocks", BLOCKS, "--out", Path(name, set_name))
            totals[set_name] = toggles(netlist, Path(name, set_name))
            print(f"{set_name}: {totals[set_name] / BLOCKS:.0f} toggles a block, which is {100 * totals[set_name] / totals['hevc']:.0f}% of hevc's", flush=True)


if __name__ == "__main__":
    main()
