from .archive import pack as pack, unpack as unpack
from .arrays import FloatArray as FloatArray
from .atomic_write import check_writable as check_writable, saving as saving
from .bars import progress_bar as progress_bar
from .cover import (
    LARGEST_LOGO_BYTES as LARGEST_LOGO_BYTES,
    LONGEST_TEXT as LONGEST_TEXT,
    Cover as Cover,
    LogoLike as LogoLike,
    Paragraphs as Paragraphs,
)
from .durations import to_steps as to_steps
from .errors import LimitError as LimitError, whole_number as whole_number
from .fractions import Fractions as Fractions
from .headline_figures import HeadlineFigure as HeadlineFigure
from .inputs import SHARE as SHARE, Input as Input, inputs_of as inputs_of
from .jit import on_compiling as on_compiling
from .kept import DEFAULT_STEPS as DEFAULT_STEPS, kept_steps as kept_steps
from .lazy_list import LazyList as LazyList
from .notices import HasNotices as HasNotices, Severity as Severity
from .plain import (
    FORMAT_VERSION as FORMAT_VERSION,
    VERSION_FIELD as VERSION_FIELD,
    StoredFormatError as StoredFormatError,
    array_element as array_element,
    compact_document as compact_document,
    from_document as from_document,
    from_plain as from_plain,
    json_pieces as json_pieces,
    stored_fields as stored_fields,
    stored_names as stored_names,
    to_document as to_document,
    to_plain as to_plain,
)
from .plans import Plan as Plan, run_plan as run_plan
from .progress import overall_span as overall_span, stage as stage, watching as watching
from .results import Result as Result
from .shares import parse_share as parse_share, parse_shares as parse_shares
from .typed_labels import parse_labels as parse_labels, typed_label as typed_label
from .typed_numbers import (
    is_numeric as is_numeric,
    parse_number as parse_number,
    parse_numbers as parse_numbers,
    unit_of as unit_of,
)
from .wording import (
    clipped as clipped,
    counted as counted,
    duration as duration,
    listed as listed,
    rough_duration as rough_duration,
)
