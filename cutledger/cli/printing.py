"""The flags of `solve` that write printouts."""

import os
from argparse import ArgumentParser, Namespace
from collections.abc import Callable
from dataclasses import replace
from decimal import Decimal
from importlib import import_module
from pathlib import Path

from optimizer.core import Solution, fields
from printouts import Captions, PrintoutError, safe_file_name
from printouts.captions import PAPERS
from printouts.label_stock import roll_label

from .problem_files import SourcedProblem
from .terminal import BadInputError, checked, note

# By flag: the module and function that make it, and what it is. They are imported only when asked for.
PRINTOUTS = {
    "pdf": ("cut_sheet", "cut_sheet_pdf", "the cut sheet: summary, pick list, drawings and cut order"),
    "labels": ("labels", "labels_pdf", "a PDF of part and remnant labels with barcodes"),
    "csv": ("spreadsheet", "patterns_csv", "one row for each part on each pattern"),
    "svg": ("svg", "patterns_svg", "the drawings"),
    "dxf": ("dxf", "patterns_dxf", "the drawings at full size, on layers"),
    "ptx": ("ptx", "patterns_ptx", "sheets as PTX, for a beam saw's software; it has not been tested on a saw"),
    "feeder": ("feeder", "feeder_csv", "bars as CSV in cutting order, with angles, for a push feeder"),
}
ONLY_FOR = {"ptx": "sheets", "feeder": "bars"}


def add_printout_flags(parser: ArgumentParser) -> None:
    add = parser.add_argument_group("printouts", "With several plans, each file's name gains its plan's.").add_argument
    for name, (_, _, what) in PRINTOUTS.items():
        add(f"--{name}", metavar="FILE", help=what)
    add("--paper", choices=PAPERS, default="a4", type=str.lower, help="default: a4")
    add("--costs", action="store_true", help="with --pdf: also print the cost and the solver's status")
    add("--label", type=_label, metavar="SIZE", help="with --labels: one label a page, such as 100x50 (mm) or 4x2in")
    add("--title", metavar="TEXT", help="default: the name of FILE")
    add("--min-remnant", type=_min_remnant, metavar="SIZE", help="keep and label leftovers from 600x200, or 500, up")
    add("--rolls", action="store_true", help="the stock is rolls to slit: speak of widths and knives")
    add(
        "--cut-seconds", type=checked(fields.money), metavar="SECONDS", help="the time of one cut, to give the saw time"
    )


def _least_sides(text: str, unit: str) -> list[Decimal]:
    """The shorter first."""
    # Imported late: a JSON problem without this flag needs no reader of cut lists.
    from cutlists.sizes import split_sizes

    sides = split_sizes(text)
    if len(sides) > 2:
        raise ValueError("must be one size or two, such as 600x200")
    return sorted(fields.size(fields.in_unit(side, unit)) for side in sides)


@checked
def _min_remnant(text: str) -> str:
    """It is read again for each plan, in that plan's unit."""
    _least_sides(text, "in")
    return text


@checked
def _label(text: str) -> str:
    roll_label(text)
    return text


def _for_labels(captions: Captions) -> Captions:
    """A file's number gets a letter, so that a scan does not take it for the stored plan of that number."""
    return replace(captions, reference=f"F{captions.reference}") if captions.reference else captions


def _keeps(min_remnant: str, unit: str) -> Callable[[Decimal, Decimal | None], bool]:
    """Whether a leftover holds that size, either way round. One size alone holds for both sides."""
    try:
        least = _least_sides(min_remnant, unit)
    except ValueError as error:
        raise BadInputError(f"--min-remnant {min_remnant}: {error}") from None
    return lambda length, width: max(length, width or 0) >= least[-1] and min(length, width or length) >= least[0]


class Printer:
    """Checks every path when it is made, so that a typing error costs no search."""

    def __init__(self, flags: Namespace, jobs: list[SourcedProblem]) -> None:
        self._flags = flags
        if flags.label and not flags.labels:
            raise BadInputError("--label gives the labels' size; name their file too, with --labels FILE")
        if flags.costs and not flags.pdf:
            raise BadInputError("--costs puts the cost on the cut sheet; name its file too, with --pdf FILE")
        if flags.rolls and any(job.problem.kind == "sheets" for job in jobs):
            raise BadInputError("--rolls: a roll has one size, its width, but this stock has two")
        self._keeps = [flags.min_remnant and _keeps(flags.min_remnant, job.problem.unit) for job in jobs]
        kinds = {job.problem.kind for job in jobs}
        for name, kind in ONLY_FOR.items():
            if getattr(flags, name) and kind not in kinds:
                raise BadInputError(f"--{name} is for {kind}, and {flags.file} has none")
        wanted = {name: Path(getattr(flags, name)) for name in PRINTOUTS if getattr(flags, name)}
        tags = _tags(jobs) if wanted else []
        self._paths = [
            {name: path.parent / f"{path.stem}{tag}{path.suffix}" for name, path in wanted.items()} for tag in tags
        ]
        taken = {Path(file).resolve() for file in (flags.file, flags.stock_file, flags.warm_start) if file}
        for paths in self._paths:
            for name, path in paths.items():
                if cause := _obstacle(path, taken):
                    raise BadInputError(f"--{name} {path}: {cause}")
                taken.add(path.resolve())

    def captions(self, index: int, job: SourcedProblem, solution: Solution) -> Captions:
        flags, problem = self._flags, job.problem
        cuts = (len(pattern.cuts) * problem.books(pattern.count) for pattern in solution.patterns)
        return Captions(
            title=flags.title or (Captions.title if flags.file == "-" else Path(flags.file).stem),
            reference=str(index + 1) if len(self._paths) > 1 else "",
            material=job.material,
            keeps=self._keeps[index],
            form="roll" if flags.rolls else None,
            pattern_minutes=[count * flags.cut_seconds / 60 for count in cuts] if flags.cut_seconds else (),
            thickness=job.thickness,
            shown_unit=job.shown_unit,
            part_details=job.part_details,
        )

    def write(self, index: int, job: SourcedProblem, solution: Solution) -> None:
        flags = self._flags
        if not self._paths:
            return
        if not solution.patterns:
            note(f"{job.material or job.source}: there is no plan to print.")
            return
        captions = self.captions(index, job, solution)
        for name, path in self._paths[index].items():
            if ONLY_FOR.get(name, job.problem.kind) != job.problem.kind:
                note(f"{job.material or job.source}: --{name} is for {ONLY_FOR[name]}, so this plan has no such file.")
                continue
            module, function, _ = PRINTOUTS[name]
            make = getattr(import_module(f"printouts.{module}"), function)
            options = {"paper": flags.paper} if function.endswith("_pdf") else {}
            if name == "pdf":
                options["costs"] = flags.costs
            try:
                if name == "labels":
                    content = make(job.problem, solution, _for_labels(captions), label=flags.label, **options)
                else:
                    content = make(job.problem, solution, captions, **options)
                path.write_bytes(content.encode() if isinstance(content, str) else content)
            except (OSError, PrintoutError) as error:
                raise BadInputError(f"--{name} {path}: {getattr(error, 'strerror', error)}") from None
            note(f"Wrote {path}")
            if name == "ptx":
                note(import_module("printouts.ptx").UNTESTED)


def _tags(jobs: list[SourcedProblem]) -> list[str]:
    """What tells one plan's files from another's, even where the file system ignores case."""
    if len(jobs) == 1:
        return [""]
    names = [safe_file_name(job.material) if job.material else str(number) for number, job in enumerate(jobs, 1)]
    if len({name.casefold() for name in names}) < len(names):
        names = [f"{number}-{name}" for number, name in enumerate(names, 1)]
    return [f"-{name}" for name in names]


def _obstacle(path: Path, taken: set[Path]) -> str | None:
    if path.resolve() in taken:
        return "that would overwrite an input or another printout"
    if os.path.isdir(path):
        return "that is a folder; give a file's name"
    if not os.path.isdir(path.parent):
        return f"the folder {path.parent} does not exist"
    return None if os.access(path if os.path.exists(path) else path.parent, os.W_OK) else "it cannot be written"
