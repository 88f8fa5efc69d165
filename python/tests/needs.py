"""What tests need from outside. Without it a test skips, or fails under PHOTOZSQL_TEST_STRICT=true, as in .ci/run."""

import importlib
import os
import shutil

import pytest


def missing(reason):
    if os.environ.get("PHOTOZSQL_TEST_STRICT") == "true":
        pytest.fail(reason, pytrace=False)
    pytest.skip(reason, allow_module_level=True)


def module(name):
    try:
        return importlib.import_module(name)
    except ModuleNotFoundError as error:
        reason = f"the Python package {error.name} is not installed"
    missing(reason)


def program(name, path=None):
    return shutil.which(name, path=path) or missing(f"{name} is not installed")
