"""A table to sort, narrow down and export, in a window of its own."""

from collections.abc import Callable, Sequence
from pathlib import Path
from typing import Any, NamedTuple

from PySide6.QtCore import QSortFilterProxyModel, Qt
from PySide6.QtGui import QStandardItem, QStandardItemModel
from PySide6.QtWidgets import QDialog, QHeaderView, QTableView

from syncplayer.formats.tables import write_table
from syncplayer.gui.widgets import Chooser, button, label, laid_out
from syncplayer.gui.workbench import Workbench

_SORT_ROLE, _ROW_ROLE = Qt.ItemDataRole.UserRole, Qt.ItemDataRole.UserRole + 1


class Column(NamedTuple):
    """`name` heads it in an export. One that `keeps_order` sorts as the rows were given."""

    name: str
    caption: str
    shown: Callable[[Any], str] = str
    keeps_order: bool = False


class TableDialog(QDialog):
    """The chooser narrows the rows by the column `narrowing`."""

    def __init__(
        self,
        bench: Workbench,
        title: str,
        columns: Sequence[Column],
        rows: Sequence[Sequence[Any]],
        narrowing: int,
    ) -> None:
        super().__init__(bench.dialogs.parent)
        self._bench, self._columns, self._rows, self._narrowing = bench, columns, rows, narrowing
        self._model, self._sorted = QStandardItemModel(self), QSortFilterProxyModel(self)
        self._sorted.setSourceModel(self._model)
        self._sorted.setSortRole(_SORT_ROLE)
        self.table, self.advice = QTableView(), label(kind="faint", wraps=True)
        self.table.setModel(self._sorted)
        self.table.setEditTriggers(QTableView.EditTrigger.NoEditTriggers)
        self.table.setAlternatingRowColors(True)
        self.table.setShowGrid(False)
        self.table.verticalHeader().hide()
        self.table.horizontalHeader().setSectionResizeMode(QHeaderView.ResizeMode.Stretch)
        self.table.sortByColumn(-1, Qt.SortOrder.AscendingOrder)
        self.table.setSortingEnabled(True)
        values = {str(row[narrowing]): row[narrowing] for row in rows}
        choices = {f"Every {columns[narrowing].caption.lower()}": None, **values}
        self.chooser = Chooser(choices, self._narrow, "Show only some rows")
        self._narrow(None)
        export = button("Export…", lambda: bench.attempt(self._export))
        for each in (export, self.chooser):
            each.setAutoDefault(False)
        foot = laid_out(self.chooser, self.advice, export, across=True, spacing=12)
        foot.setStretchFactor(self.advice, 1)
        self.setLayout(laid_out(self.table, foot, across=False, margins=(10, 10)))
        self.setWindowTitle(title)
        self.resize(820, 460)
        self.finished.connect(self.deleteLater)

    def _narrow(self, wanted: object) -> None:
        self._model.setRowCount(0)
        self._model.setHorizontalHeaderLabels([column.caption for column in self._columns])
        for index, row in enumerate(self._rows):
            if wanted in (None, row[self._narrowing]):
                self._model.appendRow([_item(index, *each) for each in zip(self._columns, row, strict=True)])
        self.chooser.show_choice(wanted)

    def _export(self) -> None:
        """The rows that are shown, in the order shown."""
        if path := self._bench.dialogs.file_to_save(
            "Export table", Path(f"{self.windowTitle()}.csv"), "CSV (*.csv)"
        ):
            order = (self._sorted.index(row, 0).data(_ROW_ROLE) for row in range(self._sorted.rowCount()))
            write_table(
                path, [column.name for column in self._columns], (self._rows[index] for index in order)
            )
            self.advice.setText(f"Exported {path.name}.")


def _item(index: int, column: Column, value: Any) -> QStandardItem:
    item = QStandardItem("" if value is None else column.shown(value))
    is_text = isinstance(value, str)
    item.setData(
        index if column.keeps_order else value.casefold() if is_text else float(value or 0), _SORT_ROLE
    )
    item.setData(index, _ROW_ROLE)
    if not is_text:
        item.setTextAlignment(Qt.AlignmentFlag.AlignCenter)
    return item
