"""Which place on the body a marker's or track's name means."""

import re
import unicodedata
from collections.abc import Mapping
from dataclasses import dataclass

from gaitvid.core.types import SIDES, Side

_SIDE_WORDS: dict[Side, str] = {
    "left": "l left lt gauche g izquierda izquierdo izq i links linke linker linkes li sx sinistra sinistro "
    "esquerdo esquerda esq",
    "right": "r right rt droite droit d derecha derecho der rechts rechte rechter rechtes re dx destra "
    "destro direito direita dir",
}
_SIDE_OF = {word: side for side, words in _SIDE_WORDS.items() for word in words.split()}
_JOINED_SIDES = ("left", "right", "l", "r")

# Plug-in Gait, Helen Hayes, Davis, CAST and IOR, OpenSim, pose networks, and plain words in six languages.
_NAMES = {
    "asis": "asis asi ias eias sias",
    "psis": "psis psi ips eips sips",
    "sacrum": "sacrum sacr sacral vsacral vsac sac sacro vsacrum",
    "hip_centre": "hjc hipjc fep hipcenter hipcentre hipjointcenter hipjointcentre",
    "hip": "hip hanche cadera hufte huefte anca quadril",
    "trochanter": "gtr gt gtro tro troc troch trochanter greatertrochanter grandtrochanter trocanter "
    "trocantermayor ftc",
    "knee_centre": "kjc kneejc feo kneecenter kneecentre kneejointcenter kneejointcentre",
    "knee": "knee kne knee1 kneelat kneelateral latknee lateralknee fle lfe lek lfc lepi genou rodilla knie "
    "ginocchio joelho",
    "knee_medial": "kneemed kneemedial medknee medialknee mknee mkne knm knein fme mfe mek mfc mepi",
    "ankle_centre": "ajc anklejc tio anklecenter anklecentre anklejointcenter anklejointcentre",
    "ankle": "ankle ank anklelat anklelateral latankle lateralankle mall mal lmal latmal lm fal malleolus "
    "lateralmalleolus malleole maleolo cheville tobillo knochel sprunggelenk caviglia tornozelo",
    "ankle_medial": "anklemed anklemedial medankle medialankle mankle mank med ankin mmal medmal mm tam",
    "heel": "heel hee cal calc calcaneus fcc talon ferse tallone calcanhar",
    "toe": "toe toes bigtoe toetip footindex mt2 fm2 2mt meta2 orteil orteils punta puntapie pointe zeh "
    "zehe fussspitze",
    "toe_medial": "mt1 fm1 1mt meta1 1meta toemed",
    "toe_lateral": "mt5 fm5 5mt meta5 5meta met toelat smalltoe metatarse metatarses metatarso metatarsal",
    "shoulder": "shoulder sho should sjc acromion acromium acr cla epaule hombro schulter spalla ombro",
    "elbow": "elbow elb ejc lelbow coude codo ellbogen ellenbogen gomito cotovelo",
    "wrist": "wrist wri wjc wra wristlat lwrist poignet muneca handgelenk polso punho",
    "wrist_medial": "wrb wristmed mwrist",
    "ear": "ear oreille oreja ohr orecchio orelha",
    "nose": "nose nez nariz nase naso",
}
_SITE_OF = {name: site for site, names in _NAMES.items() for name in names.split()}
_CLUSTERS = {
    "thigh_cluster": re.compile(r"(thigh|thi|th)(\d\d?|upper|lower|front|rear|[alp][dp]|[dp][alp])?"),
    "shank_cluster": re.compile(r"(shank|sha|sh|sk|tib)(\d\d?|upper|lower|front|rear|[alp][dp]|[dp][alp])?"),
    "foot_cluster": re.compile(r"midfoot(sup|lat|med)?"),
}
MIDLINE = ("sacrum", "nose")


@dataclass(frozen=True)
class Site:
    """A place on the body. `side` is None on the midline and where the name gives none."""

    side: Side | None
    name: str


def find_site(label: str, given: Mapping[str, str]) -> Site | None:
    """The site of a label, by the user's map or else by its words. The user's sites end in `_given`."""
    bare = label.rpartition(":")[2]
    targets = {_plain(name).strip().lower(): target for name, target in given.items()}
    for spelling in (label, bare):
        if target := targets.get(_plain(spelling).strip().lower()):
            return _given_site(target)
    words = re.findall(r"[a-z0-9]+", re.sub(r"(?<=[a-z])(?=[A-Z])", " ", _plain(bare)).lower())
    # OpenCap ends its markers' names in _study.
    words = [word for word in words if word not in ("study", "marker")]
    for side, rest in _side_splits(words):
        if name := _site_name(rest):
            return Site(None if name in MIDLINE else side, name)
    return None


def find_angle(label: str, given: Mapping[str, str]) -> Site | None:
    """The joint that an angle's label names, such as `Left knee angle` or `genou D`."""
    site = find_site(label, given)
    if site is None and label not in given:
        site = find_site(
            re.sub(r"(?i)angle|[aá]ngulo|winkel|angolo|flexi[oó]n|\bde\b|\bdu\b", " ", label), {}
        )
    if site is None:
        return None
    joint = site.name.removesuffix("_given").removesuffix("_angle")
    return Site(site.side, joint) if joint in ("hip", "knee", "ankle") else None


def _plain(text: str) -> str:
    decomposed = unicodedata.normalize("NFKD", text.replace("ß", "ss"))
    return "".join(letter for letter in decomposed if not unicodedata.combining(letter))


def _given_site(target: str) -> Site | None:
    if target == "ignore":
        return None
    side = next((side for side in SIDES if target.startswith(side)), None)
    return Site(side, target.removeprefix(f"{side}_") + "_given")


def _side_splits(words: list[str]) -> list[tuple[Side | None, str]]:
    """The ways to read the words as a side and a rest, the likeliest first."""
    whole = "".join(words)
    splits: list[tuple[Side | None, str]] = [
        (_SIDE_OF[word], "".join(words[:at] + words[at + 1 :]))
        for at, word in enumerate(words)
        if word in _SIDE_OF
    ]
    splits += [(_SIDE_OF[mark], whole[len(mark) :]) for mark in _JOINED_SIDES if whole.startswith(mark)]
    splits.append((None, whole))
    splits += [(_SIDE_OF[mark], whole[: -len(mark)]) for mark in _JOINED_SIDES if whole.endswith(mark)]
    return splits


def _site_name(rest: str) -> str | None:
    return _SITE_OF.get(rest) or next(
        (name for name, form in _CLUSTERS.items() if form.fullmatch(rest)), None
    )
