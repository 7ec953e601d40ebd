"""Microsoft Project's outline codes and text fields, as activity codes."""

from floatline.formats.msproject.document import Record
from floatline.formats.vendor import code_path, unique

# The alias of the field in which floatline saves its own ids.
ID_ALIAS = "Task id"
# The date field of the project's summary row in which floatline saves a target finish.
TARGET_ALIAS, TARGET_FIELD = "floatline target finish", "188743945"
# Microsoft Project's numbers for a task's fields, whose names depend on its language.
_TEXTS = (*range(51, 67, 3), *range(67, 71), *range(317, 337))
TEXT_FIELDS = tuple(str(188743680 + field) for field in _TEXTS)
_FIELDS = {
    **{field: f"Text{k}" for k, field in enumerate(TEXT_FIELDS, 1)},
    **{str(188743680 + field): f"Outline Code{k}" for k, field in enumerate(range(416, 436, 2), 1)},
}
_TEXT_TYPE = "7"


class CodeList:
    """The custom fields of a project. Each is named by its alias, if it has one."""

    def __init__(self, root: Record) -> None:
        self.has_others = False
        names = dict(_FIELDS)
        tables = root.records("OutlineCodes", "OutlineCode")
        for field in (*tables, *root.records("ExtendedAttributes", "ExtendedAttribute")):
            if (
                field["FieldID"] in names
                or field["CFType"] == _TEXT_TYPE
                or "Values" in (field.children or ())
            ):
                key = field["FieldID"]
                names[key] = field["Alias"] or names.get(key) or field["FieldName"] or f"Field {key}"
        taken: set[str] = set()
        self._names = {key: unique(name, taken) for key, name in names.items()}
        # A task names a value of a lookup table by its GUID, or in older versions by its number.
        self._values: dict[str, str] = {}
        for table in tables:
            listed = table.records("Values", "Value")
            values = {value["ValueID"]: (value["Value"], value["ParentValueID"]) for value in listed}
            for value in listed:
                path = code_path(value["ValueID"], values)
                number = value["ValueID"]
                self._values |= dict.fromkeys(
                    (value["FieldGUID"].upper(), number, f"{table['FieldID']}/{number}"), path
                )
        self._values.pop("", None)

    def of(self, task: Record) -> dict[str, str]:
        codes = {}
        for field in (*task.records("ExtendedAttribute"), *task.records("OutlineCode")):
            name = self._names.get(field["FieldID"])
            if name is None:
                self.has_others = True
            elif name != ID_ALIAS and (value := self._value(field)):
                codes[name] = value
        return codes

    def _value(self, field: Record) -> str:
        keys = (field["ValueGUID"].upper(), f"{field['FieldID']}/{field['ValueID']}", field["ValueID"])
        return next(filter(None, map(self._values.get, keys)), field["Value"])
