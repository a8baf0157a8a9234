"""Runs `hearth import`, and starts what it wrote."""

from helpers.commands import run

SAVED = {"plain": str.encode, "BOM and CRLF": lambda text: text.replace("\n", "\r\n").encode("utf-8-sig"),
         "UTF-16": lambda text: text.encode("utf-16"),
         "stray spaces": lambda text: text.replace("\n", " \t\n").encode()}


def put_files(folder, files, save=str.encode):
    for name, text in files.items():
        (folder / name).parent.mkdir(parents=True, exist_ok=True)
        (folder / name).write_bytes(save(text))
    return folder


def imported(lab, source, *options):
    """The new folder, and what the command printed."""
    folder = lab.new_folder("imported")
    result = run("import", source, "--to", folder, *options)
    assert result.returncode == 0, result.stdout + result.stderr
    return folder, result.stdout + result.stderr


def files_in(folder):
    return {str(path.relative_to(folder)): path.read_text().replace(" \t\n", "\n")
            for path in folder.rglob("*") if path.is_file()}


def serve(lab, folder):
    with open(folder / "hearth.yaml", "a") as config:
        config.write("state: state\n")
    return lab.start_hearth(folder, flags=["--listen", "127.0.0.1"])
