"""The time and memory that reading 50,000 tasks of Microsoft Project XML takes.

Each task has two predecessors and a resource. Each reading is a new process, whose processor time and peak
memory are counted, imports included. The peer is ElementTree, which only parses the file. To compare with
another version of floatline too, give the folder that holds its package as the argument.
"""

import sys
from pathlib import Path
from tempfile import TemporaryDirectory

from benchmarks.common import print_table, process_cost

TASKS, REPEATS = 50_000, 2

_WRITE = f"""
from floatline import Link, Project, Resource, Task, write
tasks = [Task(f"t{{k}}", 1 + k % 9, name=f"Work {{k}}", uses={{"crew": 1}}) for k in range({TASKS})]
links = [Link(f"t{{k - back}}", f"t{{k}}") for k in range(200, {TASKS}) for back in (100, 173)]
write(Project(tasks, links, start="2027-03-01", resources=[Resource("crew", 5)], level=False), path)
"""
_READ = f"import floatline; assert len(floatline.read(path).tasks) == {TASKS}"
_PARSE = "from xml.etree import ElementTree; ElementTree.parse(path)"


def main() -> None:
    readers = {"floatline": (_READ, {}), "ElementTree, parsing only": (_PARSE, {})}
    readers |= {f"floatline in {folder}": (_READ, {"PYTHONPATH": folder}) for folder in sys.argv[1:]}
    with TemporaryDirectory() as folder:
        path = Path(folder, "large.xml")
        process_cost(_WRITE, path)
        print(f"{path.stat().st_size >> 20} MB of XML\n")
        runs = [[process_cost(code, path, **more) for code, more in readers.values()] for _ in range(REPEATS)]
    best = [min(column) for column in zip(*runs)]
    print_table(
        ["reader", "seconds", "MB", "floatline's share of the time", "of the memory"],
        ([name, *cost, best[0][0] / cost[0], best[0][1] / cost[1]] for name, cost in zip(readers, best)),
    )


if __name__ == "__main__":
    main()
