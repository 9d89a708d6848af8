"""Tell EEG from the other channels of a file: by its name, and by the names beside it."""

import re
from collections import Counter
from collections.abc import Sequence
from enum import StrEnum

from .channels import is_standard, standard_name

MARKER, TIME, NOT_NUMBERS = "marker", "time", "not numbers"  # the kinds that the readers act on

# Most formats call every channel EEG. The first pattern that fits a name's words decides.
_KINDS = {
    "marker detail": r"^(marker|trigger|event|stim|stimulus) ?(index|date|duration|time|onset|count)",
    MARKER: r"^marker|^trigger|^(trig|trg|status|stim|sti|stimulus|stimulations?|events?|labels?|class"
    r"|annotations?|elements|condition|cues?|trial type)\b|\b(markers?|trigger|label)\b",
    TIME: r"time|^t$|^t m?s$|^(milli)?sec(ond)?s$|^date|^unix",
    "EOG": r"eog|^[lr]oc\b|^[hv]eo\b",
    "ECG or EMG": r"e[ck]g|emg",
    "motion": r"^acc|\bacc|gyr|^mag(net| ?[xyz])|^[xyz]$|^(mot|motion|imu|quat\w*|roll|pitch|yaw)\b",
    "counter": r"index|count|^sampl|^pack|^id$"
    r"|^(epoch|trial|block|run|session|subject|seq\w*|frame)\b|^unnamed",
    "quality": r"quality|imped|ohm|contact|signal strength|\b(raw ?cq|cq|eq|hsi|rssi|snr|interpolated?)\b",
    "band power": r"\b(delta|theta|alpha|beta|gamma|pow|power|attention|meditation)\b",
    "auxiliary": r"aux|^other|^analog|^digital|^not used|^validation|batt|^sync",
    "body sensor": r"^ppg|^gsr|^eda\b|^resp|^temp(?!oral)|^erg \d|^heart|^pulse|^optics|^sp ?o ?2",
}


class Doubt(StrEnum):
    """The reasons for leaving a channel out that may hit a real electrode, so that the user is warned."""

    MARKED_BAD = "marked bad"
    CONSTANT = "constant"
    STEPWISE = "changes in steps, as a status does"
    SIZE = "unlike the EEG in size"
    AXES = "like three axes of motion"


def words_of(name: str) -> str:
    """Spell 'EEG.RawCq_2' as 'raw cq 2'."""
    spaced = re.sub(r"(?<=[a-z])(?=[A-Z])|(?<=[A-Za-z])(?=\d)", " ", name)
    return re.sub(r"^eeg ", "", " ".join(re.findall(r"[^\W_]+", spaced.lower())))


def kind_of(name: str) -> str | None:
    """Say what a channel is if its name shows that it is not EEG."""
    words = words_of(name)
    return next((kind for kind, pattern in _KINDS.items() if re.search(pattern, words)), None)


def is_electrode(name: str) -> bool:
    return is_standard(name) and not kind_of(name)


def is_external(name: str) -> bool:
    """BioSemi calls its leads for the eyes and the body EXG1 to EXG8; some amplifiers call all inputs so."""
    return bool(re.fullmatch(r"EXG\d+", name))


def not_eeg_by_name(names: Sequence[str]) -> dict[str, str]:
    """Give the kind of each channel that its name rules out. External leads count only beside a cap."""
    found = {name: kind for name in names if (kind := kind_of(name))}
    external = list(filter(is_external, names))
    others = [name for name in names if name not in found and name not in external]
    has_cap = len(others) >= len(external) or any(map(electrodes_in, others))
    return found | dict.fromkeys(external if has_cap else [], "body sensor")


def marker_names(names: Sequence[str]) -> list[str]:
    """Of several marker channels, drop one that gives the type of a value that another holds."""
    has_value = any(re.search(r"value|\b(id|code)\b", words_of(name)) for name in names)
    return [name for name in names if not (has_value and re.fullmatch("marker ?type", words_of(name)))]


def electrodes_in(name: str) -> set[str]:
    """Return C3 for 'fit_C3', and both electrodes for 'C3-P3'."""
    return {standard_name(word) for word in re.findall(r"[^\W_]+", name) if is_electrode(word)}


def not_eeg_by_company(names: Sequence[str]) -> dict[str, str]:
    """Find what is computed from an electrode that is itself there, and the axes of a sensor."""
    others = [name for name in names if not is_electrode(name)]
    found = dict.fromkeys(_axes(others), "motion")
    found |= dict.fromkeys(_derived(others, names), "derived from an electrode")
    return dict.fromkeys(_relatives(list(found), others), "named like other non-EEG") | found


def _axes(names: Sequence[str]) -> list[str]:
    """Find names that differ only in an x, y or z, as ax and ay do."""
    sensors = {name: re.sub(r"\b[xyz]\b|[xyz]$", "*", words_of(name), count=1) for name in names}
    n_axes = Counter(sensors.values())
    return [name for name, sensor in sensors.items() if "*" in sensor and n_axes[sensor] > 1]


def _derived(candidates: Sequence[str], names: Sequence[str]) -> list[str]:
    """Find fit_C3 beside C3, and ch1_rms beside ch1."""
    electrodes = {standard_name(name) for name in names if is_electrode(name)}
    numbered = {name.lower() for name in names if re.fullmatch(r"[A-Za-z]+\d+", name)}

    def is_derived(name: str) -> bool:
        if own := electrodes_in(name):
            return len(own) == 1 and own <= electrodes
        parts = re.split(r"[\W_]+", name.lower())
        return len(parts) > 1 and len(numbered.intersection(parts)) == 1

    return list(filter(is_derived, candidates))


def _relatives(not_eeg: Sequence[str], candidates: Sequence[str]) -> list[str]:
    """Find names with the same first word as one that ends in an electrode: fit_C3 gives fit_Ref away."""
    heads = {name: words_of(name).partition(" ")[0] for name in candidates if re.search(r"[\W_]", name)}
    suffixed = [name for name in not_eeg if electrodes_in(name) > electrodes_in(re.split(r"[\W_]", name)[0])]
    families = {heads.get(name) for name in suffixed}
    return [name for name, head in heads.items() if head in families]
