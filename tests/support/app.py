"""The app in this process, used as a browser would use it but without scripts."""

from lxml import html
from starlette.testclient import TestClient

from smelterplan.app.drafts import Drafts
from smelterplan.app.guard import Guard
from smelterplan.app.jobs import Jobs
from smelterplan.app.server import application
from smelterplan.app.visit import Workbench
from smelterplan.cli import parse
from smelterplan.inputs.case.store import open_case

HOST, KEY = "127.0.0.1:8642", "the-key"


class Page:
    def __init__(self, desk, response):
        self.desk = desk
        self.status = response.status_code
        self.path = response.url.path
        self.tree = html.fromstring(response.text, base_url=str(response.url))
        self.text = " ".join(self.tree.find(".//main").text_content().split())
        self.error = " ".join(self.tree.xpath("string(//*[@role='alert'])").split())

    def field(self, name_or_label):
        (found,) = self.tree.xpath("//*[@name=$x or @aria-label=$x]", x=name_or_label)
        return found

    def press(self, label, typed=None, **files):
        """Type in the form of the button with this label, and press it. A key of `typed` is a field's name or label."""
        button, *_ = self.tree.xpath("//button[normalize-space()=$label]", label=label)
        form = next(button.iterancestors("form"))
        fields = {}
        for name, value in form.form_values():
            fields.setdefault(name, []).append(value)
        names = {element.get("aria-label"): element.get("name") for element in form.xpath(".//*[@aria-label]")}
        assert set(typed or ()) <= {*names, *form.xpath(".//@name")}
        fields |= {names.get(key, key): value for key, value in (typed or {}).items()}
        if button.get("name"):
            fields[button.get("name")] = button.get("value")
        return Page(
            self.desk, self.desk.client.post(form.action or self.tree.base_url, data=fields, files=files or None)
        )


class Desk:
    def __init__(self, workspace, case):
        self.workspace = workspace
        self.drafts = Drafts(workspace)
        self.drafts.add(case, "given")
        self.jobs = Jobs(workspace)
        self.app = Guard(application(Workbench(workspace, self.drafts, self.jobs, "en")), HOST, KEY)
        self.client = TestClient(self.app, f"http://{HOST}", headers={"origin": f"http://{HOST}"})
        self.client.get(f"/?key={KEY}", follow_redirects=False)

    def open(self, path):
        return Page(self, self.client.get(path))

    def drop(self, path):
        return self.open("/cases/1").press("Read the file", file=(path.name, path.read_bytes()))

    @property
    def case(self):
        return self.drafts.get(1).case

    def asked(self):
        """The last job's command as the command line parses it, and the case that it is about."""
        args = parse(self.jobs.all()[-1].words)
        return args, open_case(self.workspace / args.case)
