"""A model file's entries to a checked model."""

import math
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from dataclasses import replace
from graphlib import CycleError, TopologicalSorter

from endemica.common.language import _
from endemica.common.message import EndemicaError
from endemica.model.algebra import substitute
from endemica.model.conversions import converted
from endemica.model.declarations import (
    broadcast,
    check_names,
    read_axes,
    read_clock,
    read_parameter,
)
from endemica.model.definition import Compartment, Flow, Model, Output, Parameter
from endemica.model.dimensions import Power, Undeclared, check_flow, declared_power, power_of_time
from endemica.model.document import Document
from endemica.model.expr import FLOWS, NOW, ZERO, Expr, base_name, constant, flow, names_in, state
from endemica.model.extend import make_counter
from endemica.model.flow_slips import check_flows
from endemica.model.flows import as_text, compartment_cells, expand_flow, flow_kind
from endemica.model.output_units import check_outputs, output_role
from endemica.model.schema import ModelFile, ParameterEntry
from endemica.model.scope import (
    FaultyName,
    Grouped,
    Scope,
    cell_name,
    combinations,
    single,
    varies_by,
)
from endemica.model.syntax import Name, Syntax, names_used, parse
from endemica.model.units import check_not_range
from endemica.model.uses import Declared, Role, counts_people
from endemica.model.validation import faults, validate

Entry = tuple[str, str]


def build_model(document: Document) -> Model:
    return _Builder(document).build()


def document_faults(document: Document) -> list[EndemicaError]:
    """A model file's faults of shape, or else the first of each entry, in the order of lines."""
    if not (found := faults(document, ModelFile)):
        try:
            _Builder(document, found).build()
        except EndemicaError as error:
            found.append(error)
    return sorted(found, key=lambda each: (each.place and each.place.line) or 0)


def _parse(expression: float | str) -> Syntax:
    check_not_range(expression)
    return parse(as_text(expression))


class _Builder:
    """With a list of `faults`, it adds to them and goes on, and its model is not to be used."""

    def __init__(self, document: Document, faults: list[EndemicaError] | None = None) -> None:
        file = validate(document, ModelFile)
        check_names(file, document)
        self.file, self.document, self.faults = file, document, faults
        self.clock = read_clock(file, document)
        self.chain = self.clock.step is not None
        self.names = {"t": single(NOW), "pi": single(constant(math.pi))}
        self.powers: dict[str, Power] = {"t": 1}
        if self.clock.step is not None:
            self.names["step"], self.powers["step"] = single(constant(self.clock.step)), 1
        self.own = {*file.compartments, *file.parameters, *file.formulas}
        self.units: dict[str, Declared] = {}
        self.formulas: dict[str, Syntax] = {}
        self.scope = Scope(
            {group: tuple(levels) for group, levels in file.groups.items()},
            self.names,
            declared=[*file.parameters, *file.compartments, *file.formulas, *file.flows],
            units=self.units,
        )
        self.parameters: list[Parameter] = []
        self.flows: dict[str, list[Flow]] = {}
        self.flow_names: dict[str, Grouped] = {}
        self.sizes: dict[Expr, Expr] = {}

    def build(self) -> Model:
        file = self.file
        self.declare()
        trees = {}
        for name, formula in file.formulas.items():
            with self.checking("formulas", name):
                trees["formulas", name] = _parse(formula)
        for name, entry in file.flows.items():
            with self.checking("flows", name):
                kind = flow_kind(name, entry, chain=self.chain)
                with self.document.at("flows", name, kind):
                    trees["flows", name] = _parse(getattr(entry, kind))
        meanings = {name: (section, name) for section, name in reversed(trees)}
        for name in (*file.compartments, *file.parameters):
            meanings.pop(name, None)
        needs = {
            entry: [meanings[x] for x in names_used(tree) if x in meanings]
            for entry, tree in trees.items()
        }
        for section, name in self.in_order(needs):
            add = self.add_flow if section == "flows" else self.add_formula
            with self.checking(section, name):
                add(name, trees[section, name])
        model = Model(
            self.document.name,
            self.clock,
            self.compartments(),
            tuple(self.parameters),
            tuple(each for name in file.flows for each in self.flows.get(name, [])),
            (),
            (),
            {name: as_text(text) for name, text in file.formulas.items()},
            self.scope,
            file.title,
            file.description,
            file.source,
            tuple(file.limits),
            self.document.text,
        )
        if not self.faults:
            check_flows(model)
        return self.with_outputs(model)

    def declare(self) -> None:
        groups = self.scope.groups
        if not self.file.compartments:
            raise EndemicaError(
                _("The model has no compartment."),
                _("Add one under [compartments]."),
                self.document.place("compartments"),
            )
        for name, compartment in self.file.compartments.items():
            with self.document.at("compartments", name, "by"):
                axes = read_axes(compartment.by, groups)
            cells = [tuple(levels.values()) for levels in combinations(groups, axes)]
            self.names[name] = Grouped(axes, {x: state(cell_name(name, x)) for x in cells})
            self.powers[name] = Undeclared.PEOPLE
        for name, entry in self.file.parameters.items():
            with self.checking("parameters", name, "value"):
                self.add_parameter(name, entry)

    @contextmanager
    def checking(self, section: str, name: str, *key: str) -> Iterator[None]:
        """Place the block's fault at this entry. What uses a faulty entry is passed over."""
        try:
            with self.document.at(section, name, *key):
                yield
        except (EndemicaError, FaultyName) as error:
            if self.faults is None:
                raise
            if isinstance(error, EndemicaError):
                self.faults.append(error)
            if section != "compartments":
                self.scope.faulty.add(name)

    def add_parameter(self, name: str, entry: ParameterEntry) -> None:
        groups, place = self.scope.groups, self.document.place("parameters", name)
        self.scope.spend(read_axes(entry.by, groups, matrix=True), uses=1)
        found, self.names[name], self.units[name] = read_parameter(
            name, entry, groups, self.clock, place
        )
        self.parameters += found
        self.powers[name] = declared_power(found[0].unit, self.clock)

    def in_order(self, needs: dict[Entry, list[Entry]]) -> Iterable[Entry]:
        try:
            return list(TopologicalSorter(needs).static_order())
        except CycleError as error:
            circle = error.args[1][::-1]
            raise EndemicaError(
                _(
                    '"{name}" refers to itself: {circle}.',
                    name=circle[0][1],
                    circle=" → ".join(name for _section, name in circle[:20]),
                ),
                _("Write one of these without the others."),
                self.document.place(circle[0][0], base_name(circle[0][1])),
            ) from None

    def names_in_order(self, section: str, needs: dict[str, list[str]]) -> list[str]:
        entries = {(section, name): [(section, x) for x in used] for name, used in needs.items()}
        return [name for _section, name in self.in_order(entries)]

    def converted(self, found: Grouped, role: Role, *, count: bool = False) -> Grouped:
        if count:
            role = role._replace(plain=counts_people(next(iter(found.cells.values())), self.units))
        cells = converted(found.cells.values(), self.units, role)
        return Grouped(found.axes, dict(zip(found.cells, cells, strict=True)))

    def add_formula(self, name: str, tree: Syntax) -> None:
        self.names[name] = self.scope.resolve(tree)
        self.formulas[name] = tree
        self.powers[name] = power_of_time(tree, self.powers)

    def add_flow(self, name: str, tree: Syntax) -> None:
        entry = self.file.flows[name]
        kind = flow_kind(name, entry, chain=self.chain)
        known = self.file.compartments
        ends = []
        for key, text in (("from", entry.source), ("to", entry.to)):
            with self.document.at("flows", name, key):
                ends.append(None if text is None else compartment_cells(text, self.scope, known))
        with self.document.at("flows", name, kind):
            role = Role(True, 0 if self.chain else -1)
            amount = self.converted(self.scope.resolve(tree), role, count=kind == "total")
            check_flow(name, kind, power_of_time(tree, self.powers), chain=self.chain)
            if any(cell.uses & FLOWS for cell in amount.cells.values()):
                inlined = substitute(amount.cells.values(), self.sizes)
                amount = Grouped(amount.axes, dict(zip(amount.cells, inlined, strict=True)))
            place = self.document.place("flows", name)
            self.flows[name], self.flow_names[name] = expand_flow(
                name, entry, kind, amount, ends, self.scope, place
            )
            if entry.infects and not (entry.to and known[base_name(entry.to).strip()].infected):
                raise EndemicaError(
                    _(
                        'The flow "{name}" infects, but leads to no infected compartment.',
                        name=name,
                    ),
                    _("Mark the compartment it goes to with infected = true."),
                )
        self.sizes |= {flow(each.name): each.size for each in self.flows[name]}
        if name not in self.own:
            self.names[name] = self.flow_names[name]

    def compartments(self) -> tuple[Compartment, ...]:
        found: dict[str, Compartment] = {}
        for name, entry in self.file.compartments.items():
            axes = self.names[name].axes
            resolved: dict[float | str, Grouped] = {}
            with self.checking("compartments", name, "initial"):
                for levels, text in broadcast(entry.initial, axes, self.scope.groups):
                    if text not in resolved:
                        resolved[text] = self.converted(
                            self.scope.resolve(_parse(text)), Role(), count=True
                        )
                    if extra := set(resolved[text].axes) - set(axes):
                        raise varies_by(text, min(extra))
                    cell = self.names[name].at(levels).name
                    found[cell] = Compartment(
                        cell,
                        resolved[text].at(levels),
                        entry.infected,
                        as_text(text),
                        label=entry.label,
                        place=self.document.place("compartments", name),
                    )
        if self.faults:
            return ()
        inlined = substitute((each.initial for each in found.values()), self.sizes)
        starts = dict(zip(found, inlined, strict=True))
        known = {NOW: ZERO}
        needs = {name: names_in([start], "state") for name, start in starts.items()}
        for name in self.names_in_order("compartments", needs):
            used = [NOW, *map(state, needs[name])]
            known[state(name)] = substitute([starts[name]], {x: known[x] for x in used})[0]
        return tuple(replace(each, initial=known[state(name)]) for name, each in found.items())

    def with_outputs(self, model: Model) -> Model:
        entries = self.file.outputs
        trees = {}
        for name, entry in entries.items():
            text = entry.value if entry.cumulative is None else entry.cumulative
            with self.checking("outputs", name):
                if text is None or (entry.value is not None and entry.cumulative is not None):
                    raise EndemicaError(
                        _('The output "{name}" needs exactly one definition.', name=name),
                        _("Give either value or cumulative."),
                    )
                trees[name] = _parse(text)
        taken = self.own | set(self.file.flows)
        ambiguous = self.own & set(self.file.flows) | {
            name
            for name, tree in trees.items()
            if name in taken
            and (entries[name].cumulative or as_text(entries[name].value or "") != name)
        }
        outputs: dict[str, list[Output]] = {}
        sums: dict[str, Expr] = {}
        own = trees.keys() - taken
        needs = {name: [x for x in names_used(tree) if x in own] for name, tree in trees.items()}
        trees = {name: trees[name] for name in self.names_in_order("outputs", needs)}
        for name in trees:
            with self.checking("outputs", name):
                scope = replace(self.scope, ambiguous=frozenset(ambiguous - {name}))
                outputs[name] = self.output(name, trees[name], scope, sums)
        if not self.faults:
            check_outputs(model, entries, self.formulas, trees, self.document)
        return replace(
            model,
            outputs=tuple(each for name in entries for each in outputs.get(name, [])),
            counters=tuple(make_counter(model, name, summed) for name, summed in sums.items()),
        )

    def output(self, name: str, tree: Syntax, scope: Scope, sums: dict[str, Expr]) -> list[Output]:
        """The output's cells. A cumulative one adds what it sums to `sums`."""
        entry = self.file.outputs[name]
        if entry.cumulative and isinstance(tree, Name) and tree.name in self.flow_names:
            scope = Scope(scope.groups, self.flow_names)
        found = scope.resolve(tree)
        role = output_role(entry, next(iter(found.cells.values())), self.units, self.clock)
        found = self.converted(found, role)
        if entry.cumulative is not None:
            if any(x in sums for x in names_in(found.cells.values(), "state")):
                raise EndemicaError(
                    _('The output "{name}" sums another cumulative output.', name=name),
                    _("Sum flows, compartments or formulas."),
                )
            sums |= {cell_name(name, levels): cell for levels, cell in found.cells.items()}
            found = Grouped(found.axes, {x: state(cell_name(name, x)) for x in found.cells})
        if name not in self.own and name not in self.flow_names:
            self.names[name] = found
        values = substitute(found.cells.values(), self.sizes)
        return [
            Output(
                cell_name(name, levels),
                value,
                any(x in sums for x in names_in([value], "state")),
                entry.unit,
                as_text(entry.cumulative or entry.value or 0.0),
                label=entry.label,
                place=self.document.place("outputs", name),
            )
            for levels, value in zip(found.cells, values, strict=True)
        ]
