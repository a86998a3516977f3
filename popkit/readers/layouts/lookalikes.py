"""Square tables that are no projection matrix."""

from popkit.readers.layouts.block import TOTAL, Block, loosely
from popkit.readers.layouts.grids import is_entry
from popkit.readers.steps.sheet import says, warn, words

_VITAL_RATE = (
    r"(.* )?(surv(ival|ivorship)?|fec(undity)?|fert(ility)?|births|mortality|maturation"
    r"|überleben\w*|survie|supervivencia|sobrevivência|fertilit[äée]t?|f[eé]c[ou]ndi[dt]\w+)( .*)?"
    r"|[lspqmfb] ?x"
)
_SURVIVAL_SYMBOL = r"([spglqσφϕγ]|phi|sigma|stasis|growth)( ?[ia\d])?"
_FERTILITY_SYMBOL = r"([fbm]|offspring|reproduction)( ?[ia\d])?"
#: The columns of a table of records, which are no stages.
RECORD = r"years?|date|time|site|plot|mean|sd|se|value|count|estimate|lambda|age"


def refuse_lookalike(block: Block) -> None:
    """Refuse a table that could pass for a projection matrix, and then give a wrong answer."""
    cells = [cell for row in block.rows for cell in row.cells if is_entry(cell)]
    names = [*block.header, *block.labels]
    if block.header and says("site|plot|population|species", block.corner):
        names.append("site")
    odd = [words(name) for name in names if says(RECORD, name)]
    if all(map(str.isdecimal, cells)) and any(says(f"{TOTAL}|dead", n) for n in block.asides):
        problem = (
            "these look like counts of individuals, not rates; list them by stage, fate and "
            "count for read_census"
        )
    elif set(map(loosely, block.header)) == set(map(loosely, block.labels)):
        return
    elif block.is_series:
        problem = "its rows are times, and not stages"
    elif list(block.header) == ["S", "F"] and block.is_square and not block.labels:
        doubt = "took S and F to be stages; if they are rates, pass them to MatrixModel.from_rates"
        return warn(block.sheet.origin, doubt)  # as likely to be "seedling" and "flowering"
    elif _name_rates(block.header) or _name_rates(block.labels):
        problem = (
            "this is a table of vital rates, not a matrix; pass its columns to "
            "MatrixModel.leslie or MatrixModel.from_rates"
        )
    elif block.is_square and odd:
        problem = f"{odd[0]!r} is not the name of a stage"
    else:
        return
    otherwise = f". If it is a projection matrix after all, {block.way_out}"
    raise block.sheet.error(problem + otherwise if block.is_square else problem)


def _name_rates(names: list[str]) -> bool:
    """Whether these are the names of rates, or the symbols for them, such as s and f."""
    if list(map(words, names)) == ["s", "m", "l"]:  # small, medium and large
        return False
    symbols = (_SURVIVAL_SYMBOL, _FERTILITY_SYMBOL)
    has_both = all(any(says(symbol, name) for name in names) for symbol in symbols)
    has_no_other = all(says("|".join([*symbols, "x|age|stage|class"]), name) for name in names)
    return (has_both and has_no_other) or any(says(_VITAL_RATE, name) for name in names)
