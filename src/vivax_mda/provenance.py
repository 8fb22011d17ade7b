"""The attributes that say where a result came from."""

from vivax_mda import __version__

FORMAT_VERSION = 1


def result_attributes(title: str, seed: int) -> dict[str, str | int]:
    return {
        "Conventions": "CF-1.9",
        "title": title,
        "source": f"vivax-mda {__version__}",
        "references": "Anwar, McCaw, Zarebski, Hickson and Flegg (2024), arXiv:2405.20619",
        "package_version": __version__,
        "format_version": FORMAT_VERSION,
        "seed": seed,
    }
