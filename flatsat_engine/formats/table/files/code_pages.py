"""Guessing a code page from a few words, by which decoding is the most likely text in its language.

General statistical detectors need more text than the handful of names in a table.
"""

import math
import re
from dataclasses import dataclass
from itertools import pairwise

_SAMPLE = 20_000
_LONE_LETTER = re.compile(r"(?<![^\W\d_])[^\W\d_](?![^\W\d_])")
_SIGNS = "°×µ²³±Øø–—“”’«»…·€（），：、"
_CHINESE = (
    "的一是在有中大上个为主要动小不到以地出分对成可下工用面方多定行学法得经三二之等部度电力高自理起物现实加量两体制机当使点从本性"
    "合开前然外天四日平形相全表间样与关各重新线内数正心反明原利比或气第向道命变条结解系无流管位入常总次品式设及特件长光接角根统"
    "计组备器星载荷飞轮陀螺敏感太阳池源控测发射收放功率质尺寸名称宽注作磁矩推进姿态轨导航频传输信号通板模块箱罐阀热单元配储存蓄"
    "锂转换处摄像仪应答波滤振荡时钟激雷达温压辐散支架构型低微纤惯务综子盒耗合格"
)
_KOREAN = (
    "가각간감개거건게결경계고공과관광교구국그극금급기길나내너네노높능니다단당대더데도동두드등디라란량러레력로료류르름리림마메"
    "명모무문물미바반발방배버법베변별보복본부분브블비사산상생서선설성세센션소속송수스습시식신실심아안압액양어에여역연열영예오"
    "온와요용우운원위유으은을음의이인일임입자작장재저적전절점접정제조종주중증지진질차처체초총추축출측치칭카컴케코크킹타탑태탱"
    "터테토통트특파판패페폭표품퓨프플피필하학한함합항해행형호화확환회휠히"
)
_JAPANESE = "電源池送受信機器装置制御計算星姿勢太陽磁気通測定温度質量寸法名称長幅高消費力推進部品合"
_KANA = "".join(map(chr, range(0x3041, 0x30FD)))


@dataclass(frozen=True)
class _Language:
    """A language's non-ASCII letters: most are in `usual`; the rest are among `rare` letters that match `script`."""

    usual: str
    script: str
    rare: int
    is_latin: bool = False
    usual_share: float = 0.8

    def odds(self, letter: str) -> float:
        if letter in _SIGNS:
            return 0.1 / len(_SIGNS)
        if letter.lower() in self.usual:
            return self.usual_share / len(self.usual)
        return (0.9 - self.usual_share) / self.rare if re.match(self.script, letter) else 1e-9


_WESTERN = _Language("äöüßéèàçêñáíóú", "[À-ÿ]", 50, is_latin=True)
_RUSSIAN = _Language("оеаинтсрвлкмдпуяыбгзчцхйжшь", "[Ѐ-џ]", 40)
_HAN = "[\u4e00-\u9fff\u3000-\u303f]"
_PAGES = {
    "cp1252": (_WESTERN, 1.0),
    "gb18030": (_Language(_CHINESE, f"{_HAN}|[à-ü]", 3800, usual_share=0.5), 1.0),
    "cp1251": (_RUSSIAN, 1.0),
    "cp949": (_Language(_KOREAN, "[가-힣]", 2000), 1.0),
    "cp932": (_Language(_JAPANESE + _KANA, _HAN, 2000), 1.0),
    "cp950": (
        _Language(
            _CHINESE + "電動體機數線輪陽發質稱寬態導頻傳輸號塊熱單儲轉處儀應時壓構計組備載飛",
            _HAN,
            5400,
            usual_share=0.5,
        ),
        0.1,
    ),
    "cp1250": (_Language("áéíýčěřšžůłąęóśżńőű", "[À-ž]", 60, is_latin=True), 0.1),
    "cp1253": (_Language("αοιετσνηυρπκμλςίάέό", "[Ά-ώ]", 40), 0.1),
    "mac_roman": (_WESTERN, 0.05),
    "cp866": (_RUSSIAN, 0.05),
    "koi8_r": (_RUSSIAN, 0.05),
}
"""The language and the prior weight of each code page."""


def guess_code_page(raw: bytes) -> str | None:
    """Return the most likely code page, or None if the file is partly UTF-8 or no code page decodes it."""
    lines = b"\n".join(line for line in raw.split(b"\n") if not line.isascii())
    if lines.startswith((b"\xef\xbb\xbf", b"\xff\xfe", b"\xfe\xff")) or b"\0" in lines:
        return None
    runs = re.findall(rb"[\x80-\xff]+", lines[:_SAMPLE])
    if 2 * sum(_decoded(run, "utf-8") is not None for run in runs) >= len(runs):
        return None
    head = lines[: lines.find(b"\n", _SAMPLE)] if b"\n" in lines[_SAMPLE:] else lines
    # Count each word once: a repeated name adds no evidence.
    head = b" ".join(dict.fromkeys(cell for cell in re.split(rb"[,;\t\n ]", head) if not cell.isascii()))
    texts = {page: _decoded(head, page) for page in _PAGES if _decoded(lines, page) is not None}
    likelihoods = {page: _likelihood(text[: 2 * _SAMPLE], *_PAGES[page]) for page, text in texts.items() if text}
    return max(likelihoods, key=likelihoods.__getitem__, default=None)


def _decoded(raw: bytes, encoding: str) -> str | None:
    try:
        return raw.decode(encoding)
    except UnicodeDecodeError:
        return None


def _likelihood(text: str, language: _Language, prior: float) -> float:
    total = math.log(prior) + math.log(0.03) * sum(
        not w.isascii() and w not in _SIGNS for w in _LONE_LETTER.findall(text)
    )
    for before, letter in pairwise(f" {text}"):
        total += math.log(1 / 20 if letter.isascii() else language.odds(letter))
        if before.isalpha() and letter.isalpha() and not (before + letter).isascii() and letter not in _SIGNS:
            # Accented Latin letters usually adjoin ASCII letters, and other scripts do not. A capital rarely follows a
            # lower-case letter.
            is_mixed = before.isascii() or letter.isascii()
            total += math.log(1.0 if is_mixed == language.is_latin else 0.03)
            total += math.log(0.01 if before.islower() and letter.isupper() else 1.0)
    return total
