"""Settings in the project, and instruments in the profile."""

import json

import pytest
from qgis.core import QgsSettings
from qgis.PyQt.QtWidgets import QDialogButtonBox

from support.panel import settle
from trigpoint.ui.instruments import KEY, InstrumentDialog, InstrumentLibrary

#: As the first release writes them. Every later one must open these.
FIRST_SETTINGS = {
    "format_version": 1,
    "values": {"tolerance": 7.5, "confidence": 0.99, "use": "A1, A2", "angles": "deg"},
    "instrument": {"format_version": 1, "name": "Ours", "distance_sd": 1.0, "direction_sd": 0.5},
}


def stored(project):
    return json.loads(project.readEntry("trigpoint", "settings")[0])


def open_with(panel, project, tmp_path, text):
    project.writeEntry("trigpoint", "settings", text)
    project.write(str(tmp_path / "site.qgs"))
    project.read(str(tmp_path / "site.qgs"))
    settle(panel)


def save_instrument(panel, name, **figures):
    panel.form.edit.click()
    dialog = panel.form.findChildren(InstrumentDialog)[-1]
    dialog.name.setText(name)
    for figure, text in figures.items():
        dialog.fields[figure].setText(text)
    dialog.buttons.button(QDialogButtonBox.StandardButton.Save).click()
    return dialog


def test_a_saved_project_reopens_with_its_settings_and_styles(panel, example, project, tmp_path):
    save_instrument(panel, "Żuraw", distance_sd="1,5")
    panel.form.tolerance.setValue(12.5)
    panel.enlargement.slider.setValue(9)
    settle(panel)
    headline = panel.banner.text.text()
    project.write(str(tmp_path / "site.qgz"))
    project.clear()
    settle(panel)
    assert (panel.form.tolerance.value(), project.isDirty()) == (0, False)
    QgsSettings().remove(KEY)
    project.read(str(tmp_path / "site.qgz"))
    settle(panel)
    assert not project.isDirty()
    assert panel.form.instrument.currentText() == "Żuraw (of this project)"
    assert panel.form.layers["points"].currentLayer().renderer().type() == "RuleRenderer"
    panel.commands.check.click()
    settle(panel)
    assert (panel.form.tolerance.value(), panel.banner.text.text(), panel.enlargement.factor) == (12.5, headline, 1000)


def test_the_first_format_opens_and_unknown_keys_stay(panel, project, tmp_path):
    more = {**FIRST_SETTINGS, "later": [1], "values": {**FIRST_SETTINGS["values"], "later_option": 3}}
    open_with(panel, project, tmp_path, json.dumps(more))
    assert (panel.form.tolerance.value(), panel.form.confidence.value(), panel.form.use.text()) == (7.5, 99, "A1, A2")
    assert panel.options.editors["angles"].currentData() == "deg"
    assert panel.session.settings.instrument.direction_sd == 0.5
    panel.form.tolerance.setValue(3)
    assert stored(project) == {**more, "values": {**more["values"], "tolerance": 3}}


def test_a_newer_format_is_used_but_never_overwritten(panel, project, tmp_path):
    newer = {**FIRST_SETTINGS, "format_version": 2}
    open_with(panel, project, tmp_path, json.dumps(newer))
    assert panel.form.tolerance.value() == 7.5
    panel.form.tolerance.setValue(3)
    assert (panel.session.settings.value("tolerance"), stored(project)) == (3, newer)
    assert panel.newer.isVisible()


@pytest.mark.parametrize(
    "text",
    ["{broken", "[1]", '{"values": 3, "layers": [], "instrument": "x"}', '{"values": {"tolerance": "a", "use": 1}}'],
)
def test_damaged_settings_do_no_harm(panel, project, tmp_path, text):
    open_with(panel, project, tmp_path, text)
    panel.welcome.example.click()
    settle(panel)
    assert panel.banner.title.text() == "Pass"
    assert stored(project).get("damaged") == (None if text.startswith('{"') else text)


def test_instruments_are_named_saved_and_checked(panel, example):
    foreign = {"format_version": 9, "name": "Later"}
    QgsSettings().setValue(KEY, json.dumps({"format_version": 1, "more": 1, "instruments": {"Later": foreign}}))
    for name, sd, words in (("Mine", "-1", "positive"), ("", "1", "name"), ("Later", "1", "name"), ("Mine", "", "one")):
        dialog = save_instrument(panel, name, direction_sd=sd)
        assert words in dialog.message.text()
        dialog.reject()
    save_instrument(panel, "Mine", direction_sd="1.5")
    assert panel.form.instrument.currentText() == "Mine"
    assert InstrumentLibrary().own()["Mine"].direction_sd == 1.5
    kept = json.loads(QgsSettings().value(KEY))
    assert (kept["more"], kept["instruments"]["Later"]) == (1, foreign)


def test_a_newer_list_of_instruments_is_not_overwritten(panel, example):
    newer = json.dumps({"format_version": 2, "instruments": []})
    QgsSettings().setValue(KEY, newer)
    save_instrument(panel, "Mine", direction_sd="1.5")
    assert (QgsSettings().value(KEY), panel.session.settings.instrument.name) == (newer, "Mine")
