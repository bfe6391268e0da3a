"""The docs, the help and the man pages, held against the program."""
import json
import re
import unittest

from harness import GAUGECTL, ROOT, Case

PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]


class Docs(Case):
    def commands(self):
        return json.loads(self.run_ctl("__describe").stdout)

    def fresh_folder(self):
        self.setUp()
        (self.folder / "examples").symlink_to(ROOT / "examples")

    def test_each_console_block_runs_and_prints_what_it_shows(self):
        """A page's blocks share a folder. "..." leaves lines out; "# exit N" gives a status."""
        count = 0
        for page in PAGES:
            self.fresh_folder()
            exports = ""
            for block in re.findall(r"```console\n(.*?)```", page.read_text(), re.S):
                for entry in re.split(r"^\$ ", block, flags=re.M)[1:]:
                    command, shown = re.match(
                        r"(.*<<'END'\n(?s:.*?)\nEND|(?:.*\\\n)*.*)\n((?s:.*))", entry).groups()
                    exports += command + "\n" if command.startswith("export ") else ""
                    status = int((re.findall(r"# exit (\d)", command) or [0])[0])
                    with self.subTest(page=page.name, command=command):
                        done = self.call(["bash", "-o", "pipefail", "-c", exports + command],
                                         status)
                        for part in re.split(r"^ *\.\.\.\n", shown, flags=re.M):
                            self.assertIn(part, done.stdout + done.stderr)
                    count += 1
        self.assertGreater(count, 50)

    def test_links_lead_somewhere(self):
        for page in PAGES:
            for target in re.findall(r"\]\(([^)#:]+)[)#]", page.read_text()):
                self.assertTrue((page.parent / target).exists(), f"{page.name}: {target}")

    def test_every_help_fits_a_screen_and_ends_with_an_example(self):
        for topic in ["", "options", "auth", "calibrate",
                      *(command["name"] for command in self.commands()["commands"])]:
            with self.subTest(topic=topic):
                text = self.run_ctl(f"help {topic}").stdout
                lines = text.splitlines()
                self.assertLessEqual(len(lines), 24)
                self.assertLessEqual(max(map(len, lines)), 80)
                self.assertIn("gaugectl", text.split("\nExample:\n")[1].splitlines()[-1])
                if topic != "options":
                    self.assertEqual(self.run_ctl(f"{topic} --help").stdout, text)

    def test_every_example_runs_within_80_columns(self):
        overview = self.run_ctl("--help").stdout
        for command in self.commands()["commands"]:
            self.assertIn(command["name"].split()[0], overview)
            self.fresh_folder()
            for example in command["examples"]:
                with self.subTest(example=example):
                    done = self.call(["bash", "-c", example], 1 if " diff " in example else 0)
                    if "--csv" not in example:
                        self.assertLessEqual(max(map(len, done.stdout.split("\n"))), 80)

    def test_every_option_is_in_its_man_page(self):
        described = self.commands()
        for command in [{"name": "", "options": described["options"]}, *described["commands"]]:
            name = "-".join(["gaugectl", *command["name"].split()[:1]])
            text = (ROOT / "man" / f"{name}.1").read_text().replace("\\-", "-")
            options = [option["name"] for option in command["options"]]
            for part in [".SH EXAMPLES", ".SH EXIT STATUS", *options]:
                self.assertIn(part, text, name)

    def test_the_man_pages_are_clean_and_current(self):
        self.call(["mandoc", "-Tlint", *(ROOT / "man").iterdir()])
        self.call([ROOT / "scripts" / "update-docs", "--check", GAUGECTL])


if __name__ == "__main__":
    unittest.main()
