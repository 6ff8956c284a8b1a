"""The model as written: equations, catalog and method, built in and from users' folders."""

import hashlib
from collections.abc import Iterator
from dataclasses import replace
from functools import cached_property, lru_cache
from pathlib import Path
from typing import Any

from pydantic import BaseModel, ConfigDict

from steo.engine import Equation
from steo.engine.language.statements import with_includes
from steo.errors import InputError, did_you_mean
from steo.forecast.method import Method
from steo.forecast.whatif.scenario import Scenario
from steo.prepare.seasonal import ADJUSTED, unadjusted_name
from steo.schemas import module_files
from steo.schemas.catalog import Catalog, Publisher, Series, entries, load_catalog
from steo.schemas.layout import Layout, load_layout
from steo.schemas.module_files import BUILT_IN, METHOD_FILE
from steo.schemas.publishers import first_release
from steo.schemas.toml_files import files_in, read_text, read_toml, validated


class ModelFile(BaseModel):
    """One file of a module's equations."""

    module: str
    text: str
    built_in: bool
    name: str = ""  # of the file, if that is not simply the module's
    optional: bool = False  # whether the equations that it takes over remain as its fallbacks

    @property
    def source(self) -> str:
        """What an error calls it."""
        return self.name or f"{self.module}.model"

    def parsed(self, includes: dict[str, str]) -> dict[str, tuple[Equation, ...]]:
        """Each variable's equation, and then its fallbacks."""
        return module_files.parsed(self.text, self.source, includes).alternatives


class Definition(BaseModel):
    """Everything that turns data into a forecast. Each run keeps a copy."""

    model_config = ConfigDict(frozen=True)

    files: tuple[ModelFile, ...]
    series: dict[str, Series]
    publishers: dict[str, Publisher]
    method: Method
    standing: Scenario | None = None  # changes that are part of every base case
    includes: dict[str, str] = {}  # the texts that `@INCLUDE` names
    layout: Layout | None = None  # a run of the first release has none, and takes today's
    paths: tuple[ModelFile, ...] = ()  # the equations that forecast assumptions
    by_rule: tuple[str, ...] = ()  # series for which a user named a rule, in place of those
    adjusted: tuple[str, ...] = ()  # series whose `_SA` a user solves, in place of our equation

    @cached_property
    def as_json(self) -> str:
        """The form in which it is stored."""
        return self.model_dump_json(exclude_defaults=True)

    @cached_property
    def digest(self) -> str:
        """A hash that changes whenever any part does."""
        return hashlib.sha256(self.as_json.encode()).hexdigest()

    @cached_property
    def catalog(self) -> Catalog:
        """The catalog, with a bare entry for each solved series that has none."""
        bare = {
            code: Series(code=code, label=code, unit="", module=module, signed=True)
            for code, module in self.module_of.items()
            if code not in self.series and not unadjusted_name(code)
        }
        series, publishers = first_release.completed(self.series | bare, self.publishers)
        return Catalog(series, publishers, self.layout or load_layout())

    @cached_property
    def alternatives(self) -> dict[str, tuple[Equation, ...]]:
        """Each variable's equation and then its fallbacks. A user's replace the built-in ones."""
        chosen: dict[str, tuple[Equation, ...]] = {}
        for file, model in self._models:
            for code, found in model.items():
                usual = chosen.get(code, ()) if file.optional else ()
                reason = f"The {file.module} module cannot run, so the usual equations do"
                first = [replace(one, fallback_reason=reason) for one in usual[:1]]
                chosen[code] = (*found, *first, *usual[1:])
        return chosen

    def optional_equations(self, module: str) -> list[Equation]:
        """The equations that a module brings, if it is an optional one."""
        own = [model for file, model in self._models if file.optional and file.module == module]
        return [one for model in own for found in model.values() for one in found]

    @cached_property
    def path_alternatives(self) -> dict[str, tuple[Equation, ...]]:
        """The same for the equations that forecast assumptions."""
        return {
            code: found
            for file in self.paths
            for code, found in file.parsed(self.includes).items()
            if self.catalog[code].assumption and not (file.built_in and code in self.by_rule)
        }

    @cached_property
    def module_of(self) -> dict[str, str]:
        """The module that owns each variable."""
        return {code: file.module for file, model in self._models for code in model}

    @property
    def modules(self) -> list[str]:
        """The names of the modules."""
        return list(dict.fromkeys(self.module_of.values()))

    @cached_property
    def texts(self) -> dict[str, str]:
        """Each module as one text that needs no other."""
        texts: dict[str, str] = {}
        for file in self.files:
            text = with_includes(file.text, self.includes)
            texts[file.module] = f"{texts.get(file.module, '')}{text}\n"
        return texts

    def equations(self) -> Iterator[Equation]:
        """Every equation, fallbacks included."""
        for alternatives in self.alternatives.values():
            yield from alternatives

    def seasonal_series(self) -> set[str]:
        """The series whose `_SA` or `_SF` some equation names."""
        names = {name for one in self.equations() for name in (one.variable, *one.inputs)}
        names.update(*(one.instrument_series for one in self.equations()))
        return {code for code in map(unadjusted_name, names - self.series.keys()) if code}

    @cached_property
    def _models(self) -> list[tuple[ModelFile, dict[str, tuple[Equation, ...]]]]:
        models = [(file, dict(file.parsed(self.includes))) for file in self.files]
        for model in (model for file, model in models if file.built_in):
            for code in model.keys() & set(self.adjusted):
                del model[code]
        return models

    def check(self) -> None:
        """Refuse a variable with two owners, and a user's name for a series that nothing gives."""
        owners: dict[tuple[str, bool, bool], str] = {}
        for file, model in self._models:
            for code, alternatives in model.items():
                owner = owners.setdefault((code, file.built_in, file.optional), file.source)
                if owner != file.source:
                    raise _fault(alternatives[0], f"{code} already has an equation in {owner}")
                for equation in () if file.built_in else alternatives:
                    self.check_names(equation)
        for file in (file for file in self.paths if not file.built_in):
            for code, alternatives in file.parsed(self.includes).items():
                if code not in self.series or not self.series[code].assumption:
                    cause = f"{code} is no assumption, so its equation belongs in a .model file"
                    raise _fault(alternatives[0], cause)
                for equation in alternatives:
                    self.check_names(equation)

    def check_names(self, equation: Equation) -> None:
        """Refuse an equation that reads a series which is neither catalogued nor solved."""
        for name in (*equation.inputs, *sorted(equation.instrument_series)):
            if name not in self.catalog and unadjusted_name(name) not in self.catalog:
                hint = did_you_mean(name, self.catalog)
                raise _fault(equation, f"{name} has no catalog entry and no equation.{hint}")


def load_definition(*user_folders: Path) -> Definition:
    """The built-in model, with whatever users' folders add or replace."""
    for folder in user_folders:
        if not files_in(folder, ".model") and not files_in(folder, ".toml"):
            raise InputError(folder, "is not a folder that holds .model or .toml files")
    # A user's own files override an optional module, in whatever order they were named.
    user_folders = tuple(sorted(user_folders, key=module_files.is_optional, reverse=True))
    method, catalog = _read_method(user_folders), load_catalog(*user_folders)
    folders = module_files.built_in_folders()
    built_in = {one.name: paths for one in folders if (paths := module_files.model_files([one]))}
    for name in method.modules or ():
        if name not in built_in:
            cause = f"there is no module {name}.{did_you_mean(name, built_in)}"
            raise InputError(METHOD_FILE, cause, "modules")
    chosen = built_in if method.modules is None else method.modules
    files = [_model_file(path, built_in=True) for name in chosen for path in built_in[name]]
    files += [_model_file(path, built_in=False) for path in module_files.model_files(user_folders)]
    unchosen = built_in.keys() - set(chosen)
    includes = module_files.read_includes([*folders, *user_folders])
    written = Definition(
        files=tuple(files),
        series=dict(catalog.series),
        publishers=dict(catalog.publishers),
        method=method,
        includes=includes,
        layout=catalog.layout,
        paths=_path_files([one for one in folders if one.name not in unchosen], user_folders),
        by_rule=_given_a_rule(user_folders),
        adjusted=_adjusted_by_users(files, includes),
    )
    return definition_from_json(written.as_json)


@lru_cache(maxsize=4)
def definition_from_json(text: str) -> Definition:
    """A stored definition. Equal text gives the same object, which keeps its parsed equations."""
    definition = Definition.model_validate_json(text)
    definition.check()
    return definition


def _adjusted_by_users(files: list[ModelFile], includes: dict[str, str]) -> tuple[str, ...]:
    """The series that we solve directly, and that a user's file solves through their `_SA`."""
    ours, theirs = set[str](), set[str]()
    for file in files:
        (ours if file.built_in else theirs).update(file.parsed(includes))
    return tuple(code for code in sorted(ours) if code + ADJUSTED in theirs - ours)


def _model_file(path: Path, *, built_in: bool) -> ModelFile:
    module = module_files.module_of(path)
    name = "" if path.name == f"{module}.model" else path.name
    text, optional = read_text(path), module_files.is_optional(path.parent)
    return ModelFile(module=module, text=text, built_in=built_in, name=name, optional=optional)


def _path_files(built_in: list[Path], user_folders: tuple[Path, ...]) -> tuple[ModelFile, ...]:
    return tuple(
        _model_file(path, built_in=path.parent in built_in)
        for path in module_files.path_files([*built_in, *user_folders])
    )


def _given_a_rule(user_folders: tuple[Path, ...]) -> tuple[str, ...]:
    paths = module_files.series_files(user_folders)
    return tuple(code for path in paths for code, entry in entries(path) if "rule" in entry)


def _read_method(user_folders: tuple[Path, ...]) -> Method:
    fields: dict[str, Any] = {}
    paths = [path for folder in (BUILT_IN, *user_folders) for path in files_in(folder, ".toml")]
    paths = [path for path in paths if path.name.lower() == METHOD_FILE]
    for path in paths:
        for key, value in read_toml(path).items():
            fields[key] = _merged(fields.get(key), value)
    return validated(Method, fields, paths[-1])


def _merged(old: object, new: object) -> object:
    if isinstance(old, dict) and isinstance(new, dict):
        return old | {key: _merged(old.get(key), value) for key, value in new.items()}
    return new


def _fault(equation: Equation, cause: str) -> InputError:
    return InputError(equation.source, cause, f"line {equation.line}")
