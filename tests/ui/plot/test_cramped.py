from ecogui.ui.plot.canvas import Canvas
from ecogui.ui.plot.figure import Axis, Figure, Key, Lines


def test_a_plot_with_no_room_for_its_marks_paints_without_complaint(prepared, qtbot, qtlog):
    canvas = Canvas()
    qtbot.addWidget(canvas)
    legend = [Key(f"a species with a long name {k}", k) for k in range(3)]
    marks = [Lines([[0.0, 0.0], [1.0, 1.0]], 0)]
    canvas.present(Figure(Axis("time", 0, 1), Axis("population", 0, 1), marks, legend))
    canvas.resize(300, 80)
    canvas.show()
    canvas.grab()
    assert canvas.layer.size().height() == 0
    assert not [record.message for record in qtlog.records if "QPainter" in record.message]
