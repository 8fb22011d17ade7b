"""The attributes that say where a result came from."""

VERSION = "0.4.1"
FORMAT_VERSION = 1


def result_attributes(title: str, seed: int) -> dict[str, str | int]:
    return {
        "Conventions": "CF-1.9",
        "title": title,
        "source": f"vivax-mda {VERSION}",
        # No date, so that the same study always gives the same file.
        "history": f"simulated by vivax-mda {VERSION} with seed {seed}",
        "references": "Anwar, McCaw, Zarebski, Hickson and Flegg (2024), arXiv:2405.20619",
        "package_version": VERSION,
        "format_version": FORMAT_VERSION,
        "seed": seed,
    }
