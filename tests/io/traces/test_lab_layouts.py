"""Stages, rows, arrays and LabVIEW files give the true trace, and what is no scan is not one."""

import io
import re

import h5py
import numpy as np
import openpyxl
import pytest
from numpy.testing import assert_allclose
from scipy.constants import c
from scipy.io import savemat

import thzrs as tz
from thzrs.units import THz, mm, ps, um

T = np.arange(500) * 0.05
NOISE = np.random.default_rng(3).normal(0, 2e-3, (30, T.size))


def pulse(delay=0.0):
    return -5 * (T - 6 - delay) * np.exp(-(((T - 6 - delay) / 0.25) ** 2)) + 0.01


SCANS = pulse() + NOISE
E, REFERENCE = SCANS[0], pulse(-1) + NOISE[1]
STAGE = 50 * mm + T * ps * c / 2
F, SPECTRUM = np.arange(T.size) / 25, np.abs(np.fft.fft(E))


def columns(header, *values, between=","):
    text = io.StringIO()
    np.savetxt(text, np.column_stack(values), "%.9g", between, header=header, comments="")
    return text.getvalue()


def rows(*named):
    return "".join(",".join([*name, *map(str, values)]) + "\n" for *name, values in named)


def lvm(*channels, x=None, step="1", heads=None, units="", mark=".", separator="\t", segments=1):
    """As LabVIEW's Write To Measurement File does."""
    heads = heads or ["Untitled", "Untitled 1"][: len(channels)]
    lines = ["LabVIEW Measurement|", "Writer_Version|2", "Reader_Version|2"]
    lines += ["Separator|" + {"\t": "Tab", ",": "Comma"}[separator], "Decimal_Separator|."]
    lines += [f"X_Columns|{'No' if x is None else 'One'}", "Operator|lab", "***End_of_Header***|"]
    for part in np.array_split(np.arange(T.size), segments):
        lines += ["|", f"Channels|{len(channels)}|", f"Samples|{part.size}|{part.size}|"]
        lines += ["Date|2024/05/01|2024/05/01|", units, "X_Dimension|Time|Time|"]
        lines += [f"X0|{part[0] * float(step):E}|0.0|", f"Delta_X|{step}|{step}|"]
        lines += ["***End_of_Header***||", "|".join(["X_Value", *heads, "Comment"])]
        lines += [
            "|".join(["" if x is None else f"{x[k]:f}", *(f"{c[k]:.9f}" for c in channels)])
            for k in part
        ]
    return "\r\n".join(lines).replace(".", mark).replace("|", separator) + "\r\n"


def matlab(version, **variables):
    def save(path):
        if version != "7.3":
            savemat(path, variables, False, min(version, "5"), do_compression=version == "7")
            return
        with h5py.File(path, "w", userblock_size=512) as file:
            for name, value in variables.items():
                file[name] = np.atleast_2d(value).T
                file[name].attrs["MATLAB_class"] = np.bytes_("double")
            file["note"] = np.array([[104], [105]], "u2")
            file["note"].attrs["MATLAB_class"] = np.bytes_("char")
        with path.open("r+b") as file:
            file.write(b"MATLAB 7.3 MAT-file")

    return save


def numpy(*array, **named):
    def save(path):
        with path.open("wb") as file:
            (np.savez if named else np.save)(file, *array, **named)

    return save


@pytest.fixture
def saved(tmp_path):
    def saved(content):
        path = tmp_path / "scan"
        content(path) if callable(content) else path.write_bytes(content.encode())
        return path

    return saved


def assert_trace(trace, field=E):
    assert_allclose((trace.time - trace.time[0]) / ps, T, atol=1e-5)
    assert_allclose(trace.field, field, atol=1e-8)


STEP = {"time_step": 0.05 * ps}
ONE_SCAN = {
    "stage in mm": (columns("Position (mm),Signal", STAGE / mm, E), {}),
    "stage in µm": (columns("Delay stage [µm]\tX (V)", STAGE / um, E, between="\t"), {}),
    "stage, backwards": (columns("z/mm,E", STAGE[::-1] / mm, E[::-1]), {}),
    "stage, in a note": (columns("# stage position in um", STAGE / um, E), {}),
    "stage, by argument": (columns("pos X", STAGE / mm, E, between=" "), {"stage_unit": "mm"}),
    "stage beside a clock": (columns("Time (s),Stage (mm),X", T * 7, STAGE / mm, E), {}),
    "stage beside the delay": (columns("Stage (mm),Delay (ps),E", STAGE / mm, T, E), {}),
    "optical path": (columns("Optical path (mm),E", 2 * STAGE / mm, E), {}),
    "a count": (columns("", np.arange(T.size), E), STEP),
    "one column": (columns("E (V)", E), STEP),
    "one column, German": (columns("", E).replace(".", ","), STEP | {"decimal": ","}),
    "a spectrum beside it": (columns("Time,Amplitude,Frequency,Spectrum", T, E, F, SPECTRUM), {}),
    "a spectrum before it": (columns("f (THz),Amplitude,t (ps),Amplitude", F, SPECTRUM, T, E), {}),
    "a spectrum with no axis": (columns("t,E,FFT (dB),Phase", T, E, SPECTRUM, SCANS[1]), {}),
    "a normalised copy": (columns("", T, E, E / np.abs(E).max()), {}),
    "a lock-in": (columns("Time,X,Y,R,Theta,Temp (K)", T, E, *NOISE[:3], 295 + NOISE[4]), {}),
    "two rows": (rows((T,), (E,)), {}),
    "two named rows": (rows(("Delay (fs)", T * 1e3), ("Signal", E)), {}),
    **{f"MATLAB {v}": (matlab(v, t=T, E=E, f=F, gain=3.0), {}) for v in ("4", "5", "7", "7.3")},
    "MATLAB, a struct": (matlab("7", scan={"time_fs": T * 1e3, "signal": E, "by": "me"}), {}),
    "MATLAB, a matrix": (matlab("5", data=np.column_stack([T * ps, E])), {}),
    "MATLAB, a step": (matlab("5", dt=0.05 * ps, E=E[:, None], Ef=np.fft.fft(E)), {}),
    "MATLAB, a stage": (matlab("5", pos_um=STAGE / um, y=E), {}),
    "npy": (numpy(np.column_stack([T, E])), {}),
    "npy, in rows": (numpy(np.array([T, E])), {}),
    "npy, a field alone": (numpy(E), STEP),
    "npy, records": (numpy(np.rec.fromarrays([E, T], names="field,time")), {}),
    "npz": (numpy(signal=E, time=T), {}),
    "lvm, no X": (lvm(T, E), {}),
    "lvm, X counts": (lvm(T, E, x=np.arange(T.size), mark=","), {}),
    "lvm, X is a clock": (lvm(STAGE / mm, E, x=T * 2, units="Y_Unit_Label|mm|Volts|"), {}),
    "lvm, X is the delay": (lvm(E, x=T, step="0.05", separator=","), {"time_unit": "ps"}),
    "lvm, from Delta_X": (lvm(E, step="0.05", units="X_Unit_Label|ps|", segments=3), {}),
    "lvm, a field alone": (lvm(E), STEP),
}


@pytest.mark.parametrize("layout", ONE_SCAN)
def test_every_layout_gives_the_one_scan(saved, layout):
    content, options = ONE_SCAN[layout]
    (measurement,) = tz.read_measurements(saved(content), **options)
    assert_trace(measurement.sample)
    assert measurement.reference is None


MEAN = SCANS[:3].mean(axis=0)
THREE_SCANS = {
    "named": (columns("Time[ps],a[V],b[V],c[V],AVG[V],Norm", T, *SCANS[:3], MEAN, MEAN / 0.54), {}),
    "not named": (columns("", T, *SCANS[:3], MEAN, MEAN / np.abs(MEAN).max()), {}),
    "the average first": (columns("", T, MEAN, *SCANS[:3]), {}),
    "each with its times": (columns("", T, SCANS[0], T, SCANS[1], T + 1, SCANS[2]), {}),
    "in rows": (rows((T,), *zip(SCANS[:3])), {}),
    "in numbered rows": (rows(("", T), *zip("123", SCANS[:3], strict=True)), {}),
    "in numbered rows, under a name": (rows(("t/ps", T), *zip("123", SCANS[:3], strict=True)), {}),
    "in named rows": (rows(("t", T), *zip("abc", SCANS[:3], strict=True), ("mean", MEAN)), {}),
    "in rows with no times": (rows(*zip(SCANS[:3])), STEP),
    "in columns with no times": (columns("", *SCANS[:3]), STEP),
    "MATLAB": (matlab("7", t=T, E=SCANS[:3], E_mean=MEAN), {}),
    "MATLAB, an array of structs": (
        matlab("7", s=np.array([(T, e) for e in SCANS[:3]], [("t", "O"), ("E", "O")])),
        {},
    ),
}


@pytest.mark.parametrize("layout", THREE_SCANS)
def test_averages_and_copies_are_not_scans(saved, layout):
    content, options = THREE_SCANS[layout]
    found = tz.read_measurements(saved(content), **options)
    for measurement, field in zip(found, SCANS[:3], strict=True):
        assert_trace(measurement.sample, field)


def test_an_average_can_be_had_by_name(saved):
    assert_trace(tz.read_trace(saved(THREE_SCANS["named"][0]), name="avg"), MEAN)
    path = saved(columns("t,last,average", T, E, MEAN))
    with pytest.warns(tz.ThzrsWarning, match="left out 'average'"):
        assert len(tz.read_measurements(path)) == 1
    assert_trace(tz.read_trace(path, name="average"), MEAN)


def test_samples_with_names_like_other_things_are_kept(saved):
    names = ["Normal", "Phase II", "Temp 20C", "Stage II tumour"]
    found = tz.read_measurements(saved(columns(",".join(["t", *names]), T, *SCANS[:4])))
    assert [each.name for each in found] == names


@pytest.mark.parametrize(
    "content",
    [
        matlab("5", E_ref=REFERENCE, t_sam=T, E_sam=E, t_ref=T - 3, thickness_um=520),
        matlab("7", ref={"t": T - 3, "E": REFERENCE}, pvdf={"t": T, "E": E}, d_mm=0.52),
        numpy(reference=np.c_[T - 3, REFERENCE], sample=np.c_[T, E], thickness_mm=0.52),
    ],
)
def test_arrays_are_paired_with_their_own_times(saved, content):
    (found,) = tz.read_measurements(saved(content))
    assert_trace(found.sample)
    assert_trace(found.reference, REFERENCE)
    assert (found.reference.time[0] / ps, found.thickness / mm) == pytest.approx((-3, 0.52))


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (columns("pos X", STAGE / mm, E, between=" "), 'stage_unit="mm"'),
        (columns("X - Axis\tY - Axis", STAGE / um, E, between="\t"), 'stage_unit="um"'),
        (columns("", STAGE, E), 'stage_unit="m"'),
        (columns("Position (steps),E", np.arange(T.size) * 40, E), "time_step"),
        (rows(*zip(SCANS)), "30 scans in rows, with no time axis"),
        (columns("", *SCANS), "30 scans in columns, with no time axis"),
        (numpy(SCANS), "30 scans .* with no time axis"),
        (lvm(E), "no time axis"),
        (numpy(np.ones((3, 4, 50))), "read_images"),
    ],
    ids=range(9),
)
def test_the_advice_includes_the_truth(saved, content, message):
    with pytest.raises(tz.InputError, match=message) as caught:
        tz.read_trace(saved(content))
    assert "stage_unit" not in message or "time_unit=" not in str(caught.value)
    assert "no time axis" not in message or not re.search("time_unit|stage_unit", str(caught.value))


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (columns("", STAGE / mm, E), r'centres its pulse on 6\.\d THz.*stage_unit="mm"'),
        (columns("Delay (mm),E", STAGE / mm, E), "taken as the position x of a delay stage"),
        (lvm(E, x=T * 2, step="0.1"), "lab's clock"),
        (columns("", T, E, F, SPECTRUM), "left out column 3"),
    ],
    ids=range(4),
)
def test_a_doubtful_axis_is_warned_of(saved, content, message):
    with pytest.warns(tz.ThzrsWarning, match=message):
        assert len(tz.read_measurements(saved(content))) == 1


def test_a_sheet_with_a_spectrum_is_passed_over(tmp_path):
    book = openpyxl.Workbook()
    for sheet, table in (
        (book.active, [("t", "E"), *zip(T, E, strict=True)]),
        (book.create_sheet(), [("Frequency", "Amplitude"), *zip(F, SPECTRUM, strict=True)]),
    ):
        for row in table:
            sheet.append(row)
    book.save(tmp_path / "scan.xlsx")
    (found,) = tz.read_measurements(tmp_path / "scan.xlsx")
    assert_trace(found.sample)


def test_teralyzer_gives_what_was_measured_and_not_its_smoothed_copy(saved):
    names = "freq ref_ind kappa alpha epsilon_r epsilon_i ref_ind_S kappa_S alpha_S alpha_max"
    names += " epsilonS_r epsilonS_i"
    f, values = (
        np.array([0.5, 1]) * THz,
        np.outer([1.9, 0.01, 2, 3.6, 0.04, 2, 0.02, 4, 60, 4, 1], [1, 1]),
    )
    text = columns(",".join(f"{name:16}" for name in names.split()), f, *values)
    spectrum = tz.read_spectrum(saved(text.replace("\n", ",\n")))
    assert_allclose(spectrum.index, 1.9 + 0.01j)


def test_an_empty_last_column_of_a_workbook_is_warned_of(tmp_path):
    book = openpyxl.Workbook()
    for row in (["Frequency (THz)", "n", "alpha (1/cm)"], [0.5, 2.4], [1.0, 2.1]):
        book.active.append(row)
    book.save(tmp_path / "n.xlsx")
    with pytest.warns(tz.ThzrsWarning, match=r"'alpha \(1/cm\)', which is empty"):
        assert tz.read_spectrum(tmp_path / "n.xlsx").kappa is None


def test_a_spectrum_is_read_from_matlab(saved):
    spectrum = tz.read_spectrum(
        saved(matlab("7", n=[2.4, 2.1], f_THz=[0.5, 1], kappa=[0.7, 0.5], d=1))
    )
    assert_allclose(
        np.c_[spectrum.frequency / THz, spectrum.index], [[0.5, 2.4 + 0.7j], [1, 2.1 + 0.5j]]
    )


def test_numbers_in_a_header_do_not_make_spaces_the_delimiter(saved):
    text = "t (fs)\tscan 1\tscan 2\n" + "".join(f"12 {k}00\t{k}\t1\n" for k in range(5))
    assert_allclose(tz.read_trace(saved(text)).time / ps, 12 + np.arange(5) / 10)


def test_a_few_times_of_many_samples_stay_in_columns(saved):
    found = tz.read_measurements(saved(columns("t" + ",a" * 12, T[120:125], *SCANS[:12, 120:125])))
    assert [each.sample.time.size for each in found] == [5] * 12


def test_a_length_in_a_heading_is_not_always_its_unit(saved):
    with pytest.raises(tz.InputError, match="known unit"):
        tz.read_trace(saved(columns("Delay for 500 um,E", T, E)))


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("NaN\n" + columns("", E[1:]), "no number in line 1"),
        (columns("", E[:9]) + "\n" + columns("", E[10:]), "no number in line 10"),
        ("\n" + columns("", E[1:]), "no number in line 1"),
        ("Signal\n\n" + columns("", E[1:]), "no number in line 2"),
        ("about " + rows(*zip(SCANS[:4])), "left out line 1"),
    ],
    ids=range(5),
)
def test_with_no_axis_no_sample_or_scan_goes_missing_in_silence(saved, content, message):
    with pytest.warns(tz.ThzrsWarning, match=message):
        tz.read_measurements(saved(content), **STEP)
