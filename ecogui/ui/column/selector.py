"""The model and preset lists, and the preset's note."""

from collections.abc import Callable

from msgspec.structs import replace
from PySide6.QtWidgets import QComboBox, QWidget

from ecogui.control.workbench import Workbench
from ecogui.model import catalogue
from ecogui.model.model import Model
from ecogui.model.setup import Setup, default_setup
from ecogui.model.validation import presets_of
from ecogui.ui.column.model_list import ModelList
from ecogui.ui.column.preset_actions import PresetActions
from ecogui.ui.widgets import Choice, column, label, row, say, tip, tool


class Selector(QWidget):
    def __init__(self, bench: Workbench, actions: PresetActions, edit: Callable[[], object]) -> None:
        super().__init__()
        self._bench, self._actions = bench, actions
        self._listed_for: tuple[object, ...] = ()
        self.models = ModelList(self._choose_model)
        self.presets = Choice("Preset", bench.controller.open)
        self.presets.setPlaceholderText("Presets")
        for choice in (self.models, self.presets):
            choice.setSizeAdjustPolicy(QComboBox.SizeAdjustPolicy.AdjustToMinimumContentsLengthWithIcon)
        self.note = label(role="muted", wrap=True)
        self.save = tool("Save", "Save everything as a preset (Ctrl+S)", actions.save)
        self.edit = tool("Edit", "Change the equations (Ctrl+E)", edit)
        self.setLayout(
            column(row((self.models, 1), self.edit, self.save, spacing=2), self.presets, self.note, spacing=4)
        )

        bench.controller.changed.connect(self._display)
        bench.presets.listed.connect(self._display)
        bench.models.listed.connect(self._display)
        self._display()

    def _choose_model(self, source: str | Setup) -> None:
        if isinstance(source, str):
            source = next(
                iter(catalogue.built_in_presets(source)), default_setup(catalogue.built_in(source), source)
            )
        self._bench.controller.open(source)

    def _carried(self) -> list[Setup]:
        """The presets in the file that the model came from."""
        name = self._bench.setup.model.name
        entry = self._bench.models.find(name)
        model = entry.document if entry else self._actions.opened_models.get(name)
        return presets_of(model) if model else []

    def _display(self) -> None:
        setup, own = self._bench.setup, [entry.document for entry in self._bench.presets.entries]
        models = [entry.document for entry in self._bench.models.entries]
        wanted = (setup.model, setup.origin, setup.name, setup.note, own, models)
        if wanted == self._listed_for:
            return
        self._listed_for = wanted

        names = catalogue.model_names()
        built_in = setup.origin in names
        mine: dict[str, tuple[Model, str | Setup]] = {
            s.model.name: (s.model, s) for s in own if s.origin not in names
        }
        mine |= {model.name: (model, default_setup(model)) for model in models}
        if not built_in:
            mine.setdefault(setup.model.name, (setup.model, setup))
        self.models.offer_models([(catalogue.built_in(name), name) for name in names], list(mine.values()))
        self.models.display(setup.origin if built_in else mine[setup.model.name][1])
        self.models.setToolTip(tip(f"{setup.model.description} {setup.model.source}".strip() or "Model"))

        presets = [
            (preset.name, preset)
            for preset in (catalogue.built_in_presets(setup.origin) if built_in else self._carried())
        ]
        related = [
            s for s in own if (s.origin == setup.origin if built_in else s.model.name == setup.model.name)
        ]
        presets += [(f"★ {saved.name}", saved) for saved in related]
        if setup.name and all(preset.name != setup.name for _, preset in presets):
            presets.append((setup.name, replace(setup)))
        self.presets.offer(presets)
        self.presets.setCurrentIndex(
            max((i for i, (_, p) in enumerate(presets) if p.name == setup.name), default=-1)
        )
        self.presets.view().setMinimumWidth(self.presets.view().sizeHintForColumn(0) + 24)
        self.presets.setToolTip(tip(setup.name or "Preset"))
        say(self.note, setup.note or setup.model.description)
