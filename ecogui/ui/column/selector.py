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
        self._unsaved: dict[str, Setup] = {}
        self._last = bench.setup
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
        left = (
            self._unsaved.get(source.model.name) if not self._bench.models.find(source.model.name) else None
        )
        self._bench.controller.open(left if left and not source.origin else source)

    def _remember(self, setup: Setup, stored: set[str]) -> None:
        left, self._last = self._last, setup
        if setup.origin not in catalogue.model_names():
            self._unsaved[setup.model.name] = setup
        if left.model.name != setup.model.name and left.model.name in self._unsaved.keys() - stored:
            if left.model.equations == setup.model.equations and not setup.origin:  # it has been given a name
                del self._unsaved[left.model.name]
            else:
                back = ("Go back", lambda: self._bench.controller.open(left))
                self._bench.notice.emit(
                    f"“{left.model.name}” is not saved. It stays listed until you quit.", back
                )

    def _carried(self) -> list[Setup]:
        """The presets in the file that the model came from."""
        name = self._bench.setup.model.name
        entry = self._bench.models.find(name)
        model = entry.document if entry else self._actions.opened_models.get(name)
        return presets_of(model) if model else []

    def _display(self) -> None:
        setup, own = self._bench.setup, [entry.document for entry in self._bench.presets.entries]
        models = [entry.document for entry in self._bench.models.entries]
        self._remember(setup, {model.name for model in (*models, *(saved.model for saved in own))})
        saved = next((p for _, p in reversed(self.presets.options) if p.name == setup.name), setup)
        changed = (saved.parameters, saved.disturbances) != (setup.parameters, setup.disturbances)
        wanted = (changed, setup.model, setup.origin, setup.name, setup.note, own, models)
        if wanted == self._listed_for:
            return
        self._listed_for = wanted

        names = catalogue.model_names()
        built_in = setup.origin in names
        mine: dict[str, tuple[Model, str | Setup]] = {
            s.model.name: (s.model, s) for s in own if s.origin not in names
        }
        mine |= {model.name: (model, default_setup(model)) for model in models}
        # A model that is not saved stays listed, as it was left, until the window closes.
        mine |= {
            name: (kept.model, kept)
            for name, kept in self._unsaved.items()
            if name not in {m.name for m in models}
        }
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
        for index, (words, _) in enumerate(presets):
            self.presets.setItemText(
                index, words + " (changed)" * (changed and index == self.presets.currentIndex())
            )
        self.presets.view().setMinimumWidth(self.presets.view().sizeHintForColumn(0) + 24)
        self.presets.setToolTip(tip(setup.name or "Preset"))
        say(self.note, setup.note or setup.model.description)
