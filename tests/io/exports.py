"""Raw exports of each kind that was once misread, with other names, words and formats.

Each maker takes a random generator and gives a `Case`. The answers are drawn without the package.
"""

import json
import tarfile
import zipfile
from collections.abc import Callable
from dataclasses import dataclass, field
from functools import partial

import numpy as np
import pandas as pd
import pyreadstat

OUT_OF_ORDER = "out of order"
OFTEN = ["Never", "Rarely", "Sometimes", "Often", "Always"]
MAKERS: dict[str, Callable] = {}  # by kind, with a variant's number


@dataclass
class Case:
    """`clean` holds the right answers, from 1. With `words`, a warning or an error names the cause.

    A `Case` with both is read rightly with `fix`.
    """

    name: str
    content: object  # a DataFrame, text, or a function that writes to a path
    clean: pd.DataFrame | None = None
    words: str = ""
    fix: dict = field(default_factory=dict)

    def save(self, folder):
        path, content = folder / self.name, self.content
        if callable(content):
            content(path)
        elif isinstance(content, str):
            path.write_text(content, encoding="utf-8")
        elif path.suffix == ".xlsx":
            content.to_excel(path, index=False)
        elif path.suffix == ".sav":
            pyreadstat.write_sav(content, path)
        else:
            content.to_csv(path, index=False, sep={".tsv": "\t", ".txt": ";"}.get(path.suffix, ","))
        return path


def kind(*variants):
    def register(maker):
        for number, variant in enumerate(variants or [()], 1):
            arguments = variant if isinstance(variant, tuple) else (variant,)
            name = f"{maker.__name__.replace('_', '-')} {number}"
            MAKERS[name] = lambda rng, arguments=arguments: maker(rng, *arguments)

    return register


def scale(rng, n=180, names="w{}", q=10, k=5, traits=2):
    """Answers from 1 to `k`. The traits correlate 0.3, and each has a run of the items."""
    names = [names.format(j + 1) for j in range(q)] if isinstance(names, str) else names
    q = len(names)
    scores = 0.55 * rng.normal(size=(n, 1)) + 0.835 * rng.normal(size=(n, traits))
    loadings = rng.uniform(0.6, 0.8, q)
    latent = scores[:, np.arange(q) * traits // q] * loadings
    latent += rng.normal(size=(n, q)) * np.sqrt(1 - loadings**2) + rng.uniform(-0.3, 0.3, q)
    cuts = np.linspace(-1.6, 1.6, k + 1)[1:-1] * (1 + (k < 6) / 4)
    return pd.DataFrame(np.searchsorted(cuts, latent) + 1, columns=names)


def worded(frame, words):
    words = words.split("|") if isinstance(words, str) else words
    return frame.map(dict(enumerate(words, 1)).get)


def with_gaps(rng, frame, share=0.06):
    return frame.mask(rng.random(frame.shape) < share).astype("Int64")


def labelled(frame, labels, suffix=".sav", **options):
    write = pyreadstat.write_sav if suffix == ".sav" else pyreadstat.write_dta
    return partial(write, frame, variable_value_labels=dict.fromkeys(frame, labels), **options)


@kind(
    "1 = Never|2 = Rarely|5 = Sometimes|3 = Often|4 = Always",
    "[4] Nunca|[1] Casi nunca|[2] A veces|[3] Siempre",
    "Very dissatisfied (1)|Dissatisfied (6)|Neutral (2)|Satisfied (3)|Very satisfied (9)",
    "11 - trifft gar nicht zu|14 - trifft eher nicht zu|12 - trifft eher zu|13 - trifft voll zu",
)
def code_against_label(rng, words):
    clean = scale(rng, k=words.count("|") + 1)
    return Case("a.tsv", worded(clean, words), clean)


@kind([1, 4, 2, 3], [1, 2, 3, 7, 4, 5, 6], [2, 1, 3, 4, 5], [0, 1, 2, 4, 3], [1, 3, 2])
def codes_out_of_order(rng, codes):
    clean = scale(rng, 450, k=len(codes))
    return Case("a.txt", worded(clean, codes), clean, OUT_OF_ORDER, {"categories": codes})


@kind([1, 2, 3, 4, 5], list("ABCD"), [0, 1, 2], list("abcde"))
def unscored_choices(rng, options):
    right = scale(rng, 500, "aufgabe_{:02}", 14, 2, 1) == 2
    key, k = rng.integers(len(options), size=14), len(options)
    chosen = np.where(right, key, (key + rng.integers(1, k, right.shape)) % k)
    frame = pd.DataFrame(np.array(options)[chosen], columns=right.columns)
    return Case("a.csv", frame, words="multiple-choice")


@kind("{}) Me gusta {}", "{} - I like {}", "({}) J'aime {}", "{}: {}", "{}.{}", "{} Ich mag {}")
def numbered_questions(rng, form):
    things = ["sol", "mar", "pan", "luz", "sal", "flor", "red", "paz"]
    clean = scale(rng, names=[form.format(j % 4 + 1, thing) for j, thing in enumerate(things)], k=4)
    return Case("a.xlsx" if "(" in form else "a.csv", clean, clean)


@kind(
    {"w2": [6, 7, 8, 9, 10], "w7": [11, 12, 13, 14, 15]},
    {f"w{j}": [j + 30 + k for k in range(5)] for j in range(6, 11)},
    {"w3": [1, 2, 3, 8, 9 + 4], "w10": [101, 102, 103, 104, 105]},
    {"w1": [4, 5, 6, 7, 8], "w9": [0, 1, 2, 3, 4]},
    {f"w{j}": [5 * j + k for k in range(1, 6)] for j in range(1, 11)},
)
def shifted_codes(rng, codes):
    clean = scale(rng)
    frame = clean.assign(**{name: worded(clean[name], own) for name, own in codes.items()})
    return Case("a.csv", frame, clean)


@kind(
    ("w{}", ["D1", "D2", "D3"]),
    ("V{}", ["V11", "V12", "V13"]),
    ("B{}", ["A1_geschlecht", "A2_schule", "A3_wohnort"]),
    ("item_{}", ["sexo", "estudios", "provincia"]),
)
def numbered_background(rng, items, names):
    clean = scale(rng, names=items)
    other = {
        name: rng.integers(1, k + 1, len(clean)) for name, k in zip(names, (2, 4, 3), strict=True)
    }
    return Case("a.sav", clean.assign(**other), clean)


@kind(("kontrolle", 2, 5), ("AC1", 7, 7), ("w99", 1, 5), ("Please select 'often'", 4, 5))
def attention_check(rng, name, asked, k):
    clean = scale(rng, k=k)
    frame = clean.copy()
    careless = rng.random(len(clean)) < 0.08
    frame.insert(6, name, np.where(careless, rng.integers(1, k + 1, len(clean)), asked))
    return Case("a.tsv", worded(frame, OFTEN) if " " in name else frame, clean)


@kind(("orden{}", 4, 4), ("pos_{}", 7, 7), ("w{}_seq", 10, 5), ("Block{}", 3, 5), ("", 10, 5))
def display_order(rng, names, size, k):
    clean = scale(rng, k=k)
    places = rng.permuted(np.tile(np.arange(size) + 1, (len(clean), 1)), axis=1)
    if not names:
        return Case("a.csv", clean.assign(DO=["|".join(map(str, row)) for row in places]), clean)
    order = pd.DataFrame(places, columns=[names.format(j + 1) for j in range(size)])
    return Case("a.txt", pd.concat([order, clean], axis=1), clean)


@kind(
    ("idioma_{}", (0, 1), True),
    ("Q7_{}", (0, 1), False),
    ("devices[SQ00{}]", (None, "Y"), False),
    ("heard_from_{}", ("Unchecked", "Checked"), False),
    ("media{}", ("No", "Yes"), True),
    ("pets_{}", (False, True), False),
)
def tick_boxes(rng, names, marks, one_each):
    clean = scale(rng, k=4)
    n = len(clean)
    ticks = np.eye(5)[rng.integers(5, size=n)] if one_each else rng.random((n, 5)) < 0.3
    boxes = {names.format(j + 1): [marks[int(t)] for t in ticks[:, j]] for j in range(5)}
    return Case("a.csv", clean.assign(**boxes), clean)


@kind((2, "sum"), (3, "sum"), (5, "rounded"), (4, "reversed"), (2, "gaps"), (5, "mean"))
def scale_scores(rng, k, how):
    clean = scale(rng, q=12, k=k, traits=3)
    clean = with_gaps(rng, clean, 0.03) if how == "gaps" else clean
    frame = clean - 1
    for t, name in enumerate(["angst", "w13", "skala3"]):
        part = frame.iloc[:, 4 * t : 4 * t + 4].astype(float)
        if how == "reversed":
            first = part.columns[0]
            clean[first], frame[first] = k + 1 - clean[first], k - 1 - frame[first]
        means = {"rounded": part.mean(axis=1).round(), "mean": part.mean(axis=1)}
        frame[name] = means.get(how, part.sum(axis=1))
    return Case("a.csv", frame, clean)


@kind(
    (["age", "year", "month", "day", "place", "recall", "count", "state", "name", "time"], 2),
    ([f"{s}{j}" for s in ("AGE", "SEX", "EDU") for j in (1, 2, 3, 4)], 5),
    ([f"{s}_{j}" for s in ("group", "status", "case") for j in (1, 2, 3)], 7),
    (["pay", "status", "boss", "hours", "progress", "income", "region", "team"], 5),
    ([f"{s}.{j}" for s in ("id", "gender") for j in "abcd"], 4),
)
def items_named_like_ids(rng, names, k):
    clean = scale(rng, 250, names, k=k, traits=1 if k == 2 else 3 if len(names) % 3 == 0 else 2)
    return Case("a.csv", clean, clean)


@kind(
    (".dta", 6, "Never had the chance"),
    (".sav", 0, "Weiß nicht"),
    (".sav", 6, "No opinion"),
    (".sav", 6, "Ei kokemusta"),
    (".dta", 8, "Haven't thought about it"),
)
def labelled_non_answer(rng, suffix, code, text):
    clean = with_gaps(rng, scale(rng))
    labels = dict(enumerate(OFTEN, 1)) | {code: text}
    write = labelled(clean.fillna(code).astype(int), labels, suffix)
    return Case(f"a{suffix}", write, clean, text, {"missing": code})


@kind(
    ({"Mittelwert": "mean", "Standardabw.": "std"}, "a.xlsx", True),
    ({"Mediana": "median", "Mínimo": "min", "Máximo": "max"}, "a.txt", True),
    ({"N": "count", "Summe": "sum"}, "a.csv", True),
    ({"a": "mean", "b": "min", "c": "max"}, "a.csv", False),
    ({"中位数": "median"}, "a.csv", True),
    ({"": "median"}, "a.csv", True),
    ({"% above 3": lambda answers: (answers > 3).mean()}, "a.csv", True),
)
def summary_rows(rng, statistics, name, captions):
    clean = scale(rng)
    rows = pd.DataFrame([clean.apply(how) for how in statistics.values()]).round(2)
    frame = pd.concat([clean.astype(object), rows.astype(object)])
    if captions:
        frame.insert(0, "Nr", [*range(1, len(clean) + 1), *statistics])
    return Case(name, frame, clean)


@kind(
    ("Teilnehmer", "Welle"), ("pid", None), (".id", ".imp"), (None, "Imputation_"), ("code", None)
)
def repeated_respondents(rng, person, occasion):
    frame = scale(rng, 240)
    if person:
        frame.insert(0, person, [f"K{i % (80 if occasion else 200):03}" for i in range(240)])
    if occasion:
        frame[occasion] = np.arange(240) // 80 + 1
    return Case("a.csv", frame, words="more than once|imputations")


@kind(("n", 2, 6), ("Häufigkeit", 3, 4), ("personas", 2, 5), ("Count", 4, 4), ("k", 2, 9))
def pattern_counts(rng, name, k, q):
    people = scale(rng, 900, q=q, k=k, traits=1)
    frame = people.value_counts().sort_index().rename(name).reset_index()
    clean = people.sort_values(list(people))
    return Case("a.txt", frame[[name, *people]], clean, "pattern", {"counts": name})


@kind(
    ("Person", "Frage", "Antwort", False),
    ("sujet", "numéro", "note", True),
    ("who", "what", "said", "words"),
    ("s", "q", "v", "waves"),
)
def long_format(rng, person, item, answer, extra):
    clean = scale(rng, 90, "{}" if extra is True else "w{}", 8)
    frame = worded(clean, OFTEN) if extra == "words" else clean
    frame = frame.rename_axis(index=person, columns=item).stack().rename(answer).reset_index()
    if extra in (True, "words"):
        frame["ms"] = rng.integers(400, 9000, len(frame))
        frame["groupe"] = frame[person] % 2
    fix = {"long": [person, item, answer]}
    if extra == "waves":
        frame = pd.concat([frame.assign(t=1), frame.assign(t=2, v=6 - frame["v"])])
        fix["where"] = "t=1"
    return Case("a.tsv", frame, clean, "long format", fix)


@kind(
    ("Status", 0, 1),
    ("Antworttyp", "IP-Adresse", "Umfragevorschau"),
    ("mode", "live", "test"),
    ("is_preview", False, True),
    ("Response Type", "IP Address", "Survey Preview"),
    ("MODE", "interview", "pretest"),
)
def preview_rows(rng, name, real, preview):
    clean = scale(rng)
    frame = pd.concat([scale(rng, 7), clean])
    frame.insert(0, name, [preview] * 7 + [real] * len(clean))
    frame.insert(0, "ResponseId", [f"R_{i}x" for i in range(len(frame))])
    return Case("a.csv", frame, clean, "[Pp]review")


@kind(
    (
        "Very dissatisfied|Dissatisfied|Neutral|Satisfied|Very satisfied",
        "Very dissatisfied|Dissatisfied|Satisfied|Very satisfied",
    ),
    (OFTEN, "Never|Rarely|Often|Always"),
    ([1, 2, 3, 4, 5], [1, 2, 4, 5]),
    ([-2, -1, 0, 1, 2], [-2, -1, 1, 2]),
)
def unoffered_middle(rng, five, four):
    first, second = scale(rng, q=6, traits=1), scale(rng, names="z{}", q=4, k=4, traits=1)
    return Case("a.csv", worded(first, five).join(worded(second, four)), first.join(second))


@kind(
    ("Ei koskaan|Harvoin|Joskus|Usein|Aina", "B{}", 5),
    ("Meh|So-so|Neat|Stellar", ["food", "staff", "room", "view"], 4),
    ("Nope|Yep", "B{}", 4),
    ("Soha|Néha|Mindig", "B{}", 2),
)
def worded_scale_dropped(rng, words, names, q):
    first = scale(rng)
    second = scale(rng, names=names, q=q, k=words.count("|") + 1, traits=1)
    frame, order = first.join(worded(second, words)), words.split("|")
    return Case("a.csv", frame, first.join(second), second.columns[0], {"categories": order})


@kind(
    [101, 102, 103, 104, 105, 106, 107, 108],
    [1.1, 1.2, 1.3, 1.4, 2.1, 2.2, 2.3, 2.4],
    [2, 5, 9, 14, 17, 21, 22, 30],
    [12, 3, 7, 1, 20, 9, 15, 4],
)
def numeric_item_names(rng, names):
    clean = scale(rng, names=names)
    return Case("a.xlsx" if names[0] == 101 else "a.csv", clean, clean)


@kind(
    "{0}. {1}",
    "{1} [{0}]",
    "{0}={1}",
    "{0}) {1}",
    "{1} - {0}",
    "{0} {1}",
    "{0}_{1}",
    "{1}: {0}",
    "{1} {0}",
)
def code_and_label_forms(rng, form):
    clean = scale(rng)
    words = ["lainkaan", "vähän", "jonkin verran", "melko paljon", "erittäin paljon"]
    return Case("a.tsv", worded(clean, [form.format(*each) for each in enumerate(words, 1)]), clean)


@kind("9 - Don't know", "0 - N/A", "6 - Prefer not to say", "-1 - Keine Angabe", "6 - No opinion")
def coded_non_answer(rng, text):
    clean = with_gaps(rng, scale(rng))
    frame = worded(clean.astype(object), [f"{i} - {word}" for i, word in enumerate(OFTEN, 1)])
    return Case("a.csv", frame.fillna(text), clean)


@kind(
    "Disagree strongly|Disagree a little|Neither agree nor disagree|Agree a little|Agree strongly",
    "Not at all like me|Not much like me|Somewhat like me|Mostly like me|Very much like me",
    "Not at all confident|Slightly confident|Moderately confident|Very confident",
    "Definitely false|Mostly false|Neutral|Mostly true|Definitely true",
    "Very unfavorably|Somewhat unfavorably|Somewhat favorably|Very favorably",
    "Never|Once or twice|Monthly|Weekly|Daily",
    "No difficulty|Mild difficulty|Moderate difficulty|Severe difficulty",
    "Not important|Of little importance|Moderately important|Important|Very important",
    "Never true|Rarely true|Sometimes true|Often true|Always true",
    "Rarely or none of the time|Some or a little of the time|Occasionally|Most or all of the time",
    "Does not describe me|Describes me slightly well|Describes me very well",
    "Not at all|Just a little|Pretty much|Very much",
    "Strongly Disagree|Disagree|Not sure|Agree|Strongly Agree",
    "Poor|Fair|Good|Very good|Excellent",
    "Extremely unlikely|Unlikely|Neither likely or unlikely|Likely|Extremely likely",
    "Str. disagree|Disagree|Agree|Str. agree",
    "Not at all|Not very|Somewhat|Very|Extremely",
    "Not a problem|Minor problem|Moderate problem|Serious problem",
)
def english_scales(rng, words):
    clean = scale(rng, k=words.count("|") + 1)
    return Case("a.csv", worded(clean, words), clean)


@kind(
    "Stimme überhaupt nicht zu|Stimme eher nicht zu|Teils/teils|Stimme eher zu|Stimme voll zu",
    "trifft gar nicht zu|trifft wenig zu|trifft teils-teils zu|trifft ziemlich zu|trifft völlig zu",
    "Pas du tout d'accord|Plutôt pas d'accord|Ni d'accord ni pas d'accord|Plutôt d'accord"
    "|Tout à fait d'accord",
    "Pas du tout d'accord|Pas d'accord|Sans opinion|D'accord|Tout à fait d'accord",
    "Discordo totalmente|Discordo|Não concordo nem discordo|Concordo|Concordo totalmente",
    "Per niente d'accordo|Poco d'accordo|Abbastanza d'accordo|Molto d'accordo",
    "Fortemente in disaccordo|In disaccordo|Neutrale|D'accordo|Fortemente d'accordo",
    "Helemaal mee oneens|Mee oneens|Neutraal|Mee eens|Helemaal mee eens",
    "Helemaal niet mee eens|Niet mee eens|Niet eens, niet oneens|Mee eens|Helemaal mee eens",
    "Полностью не согласен|Скорее не согласен|Нейтрально|Скорее согласен|Полностью согласен",
    "Zdecydowanie się nie zgadzam|Raczej się nie zgadzam|Nie mam zdania|Raczej się zgadzam"
    "|Zdecydowanie się zgadzam",
    "Kesinlikle katılmıyorum|Katılmıyorum|Kararsızım|Katılıyorum|Kesinlikle katılıyorum",
    "KESİNLİKLE KATILMIYORUM|KATILMIYORUM|KARARSIZIM|KATILIYORUM|KESİNLİKLE KATILIYORUM",
    "非常不同意|不同意|一般|同意|非常同意",
    "完全不符合|不太符合|不确定|比较符合|完全符合",
    "非常不滿意|不滿意|普通|滿意|非常滿意",
    "全くそう思わない|あまりそう思わない|どちらともいえない|ややそう思う|とてもそう思う",
    "전혀 그렇지 않다|그렇지 않다|보통이다|그렇다|매우 그렇다",
    "لا أوافق بشدة|لا أوافق|محايد|أوافق|أوافق بشدة",
    "غير موافق بشدة|غير موافق|محايد|موافق|موافق بشدة",
    "पूरी तरह असहमत|असहमत|तटस्थ|सहमत|पूरी तरह सहमत",
    "Sangat tidak setuju|Tidak setuju|Netral|Setuju|Sangat setuju",
    "Nunca|Casi nunca|A veces|Casi siempre|Siempre",
    "Muy insatisfecho/a|Insatisfecho/a|Neutral|Satisfecho/a|Muy satisfecho/a",
    "Nada de acuerdo|Poco de acuerdo|Bastante de acuerdo|Muy de acuerdo",
    "Muy mala|Mala|Regular|Buena|Muy buena",
    "Péssimo|Ruim|Regular|Bom|Ótimo",
    "Jamais|Rarement|Parfois|Souvent|Toujours",
    "nie|selten|manchmal|oft|immer",
    "Sehr schlecht|Schlecht|Mittelmäßig|Gut|Sehr gut",
    "Никогда|Редко|Иногда|Часто|Всегда",
    "从不|很少|有时|经常|总是",
    "Instämmer inte alls|Instämmer delvis|Instämmer helt",
)
def other_languages(rng, words):
    clean = scale(rng, 120, q=6, k=words.count("|") + 1)
    return Case("a.txt", worded(clean, words), clean)


@kind("AO0{}", "L00{}", "option_{}", "Answer {}", "A{}")
def lettered_codes(rng, form):
    k = 11 if form == "A{}" else 4
    clean = with_gaps(rng, scale(rng, 400, "G01Q02[SQ00{}]", 8, k))
    return Case(
        "a.csv", worded(clean.astype(object), [form.format(i + 1) for i in range(k)]), clean
    )


@kind(
    ("*", " ", False), ("*", ",", True), ("**", "\t", False), ("--", ";", True), (".", " ", False)
)
def star_for_missing(rng, mark, separator, header):
    clean = with_gaps(rng, scale(rng, k=4))
    clean.iloc[0, :6] = pd.NA
    text = clean.to_csv(sep=separator, na_rep=mark, index=False, header=header)
    return Case("a.dat", text, clean)


@kind(("", 2, ""), ("S{:03} ", 5, ""), ("{},", 4, "id,answers\n"), ("{:04}", 5, ""))
def answer_strings(rng, prefix, k, header):
    clean = scale(rng, q=20, k=k)
    rows = (clean - (k == 2)).astype(str).sum(axis=1)
    text = header + "".join(f"{prefix.format(i + 1)}{row}\n" for i, row in enumerate(rows))
    if prefix == "{:04}":
        return Case("a.dat", text, words="run together")
    fix = {"split": "answers" if header else "I2" if prefix else "I1"}
    return Case("a.dat", text, clean, "run together", fix)


@kind("object", "list", "python", "lines", "trials", "background", "nested")
def json_answers(rng, how):
    clean = scale(rng)
    records = clean.to_dict("records")
    if how == "lines":
        return Case("a.jsonl", "\n".join(map(json.dumps, records)), words="JSON")
    as_text = {"list": lambda record: json.dumps(list(record.values())), "python": str}
    as_text["nested"] = lambda record: json.dumps({"page": record})
    cells = list(map(as_text.get(how, json.dumps), records))
    frame = pd.DataFrame({"worker": [f"W{i}" for i in range(len(clean))], "antworten": cells})
    if how == "trials":
        frame = pd.concat([frame, frame.assign(antworten="f"), frame.assign(antworten=None)])
        frame = frame.sort_index(kind="stable").assign(trial=np.arange(len(frame)) % 3)
    if how == "background":
        frame = frame.join(scale(rng, names="d{}", q=7, k=3))
        return Case("a.tsv", frame, words="JSON")
    return Case("a.tsv", frame, clean, "JSON", {"split": "antworten"})


@kind((".sav", "cp1252", "très élevé"), (".dta", "cp1252", "größer"), (".sav", "cp1251", "часто"))
def label_encoding(rng, suffix, encoding, text):
    clean = scale(rng)
    stand_in = "Z" * len(text)

    def write(path):
        labelled(clean, {5: stand_in}, suffix, column_labels=[stand_in] * 10)(path)
        path.write_bytes(path.read_bytes().replace(stand_in.encode(), text.encode(encoding)))

    return Case(f"a{suffix}", write, clean)


@kind("a.zip", "a.tar.gz", "a.xlsx")
def mistaken_for_excel(rng, name):
    clean = scale(rng)

    def write(path):
        files = {"wave1.tsv": clean.to_csv(sep="\t", index=False), "LIESMICH.md": "Daten"}
        with tarfile.open(path, "w:gz") if "tar" in name else zipfile.ZipFile(path, "w") as out:
            for member, text in files.items():
                (path.parent / member).write_text(text)
                (out.add if "tar" in name else out.write)(path.parent / member, member)

    return Case(name, write, clean, "several files", {"sheet": "wave1.tsv"})
