"""Find the study in the way that Snakemake was called."""

import os
from pathlib import Path
from typing import Any

from snakemake.common.configfile import load_configfile
from snakemake.utils import update_config

from vivax_mda.basics.errors import InputError
from vivax_mda.basics.files import STUDY_VARIABLE, bundled, shortened
from vivax_mda.study.definition import Study
from vivax_mda.study.reading import read_study


def study_of(workflow: Any, config: dict[str, Any]) -> Study:
    """It is read again as text: Snakemake takes 10.000 for ten, and 2027_01 for 202701."""
    is_module = not workflow.modifier.is_main_snakefile()
    if is_module and not config:
        raise InputError("module: got no config, expected a study, as in `config: config`")
    if is_module and workflow.modifier.path_modifier.modify("results") != "results":
        raise InputError("module: got a prefix, expected none; the study's name sets its folder")
    flagged, settings = workflow.overwrite_configfiles, workflow.config_settings
    files = [*(file for file in map(Path, workflow.configfiles) if file not in flagged), *flagged]
    paths = [shortened(Path(file)) for file in (os.environ.get(STUDY_VARIABLE), *files) if file]
    whole: dict[str, Any] = {}
    for layer in (*map(load_configfile, files), dict(settings.config)):
        update_config(whole, layer)
    if config == whole and (paths or not is_module):
        return read_study(paths or [bundled("config/paper.yaml")], settings.config_args or ())
    if paths and (sections := [name for name, value in whole.items() if value == config]):
        return read_study(paths, settings.config_args or (), section=sections[0])
    return read_study([], given=config)
