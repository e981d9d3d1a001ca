"""Each record's pages lie under its list, which backoffice.admin registers with the admin site."""

from django.urls import URLPattern, path, register_converter

from backoffice.kit.editing import Editor
from backoffice.kit.pages import View
from backoffice.links import KeyConverter
from backoffice.quick import entry as quick_entry
from backoffice.quick import views as quick
from backoffice.views import (
    books,
    buying,
    decisions,
    defects,
    editors,
    figures,
    headings,
    home,
    imports,
    masters,
    moves,
    moving,
    orders,
    plans,
    policy,
    printing,
    queues,
    replans,
    revising,
    scans,
    schedule,
    searching,
    setups,
    sizes,
    spares,
    stock,
    webhooks,
)
from inventory.commands import retire_material, retire_stock_item
from planning.commands import retire_band, retire_machine, retire_product

register_converter(KeyConverter, "record_key")
app_name = "backoffice"


def _record(kind: str, prefix: str, detail: View, **actions: View) -> list[URLPattern]:
    return [
        path(f"{prefix}/view/", detail, name=kind),
        *(path(f"{prefix}/{action}/", view, name=f"{kind}-{action}") for action, view in actions.items()),
    ]


def _edited(editor: Editor, detail: View, **actions: View) -> list[URLPattern]:
    folder = editor.model._meta.label_lower.replace(".", "/")
    return [
        path(f"{folder}/add/", editor.adding(), name=f"{editor.kind}-add"),
        *_record(editor.kind, f"{folder}/<record_key:key>", detail, change=editor.changing(), **actions),
    ]


urlpatterns = [
    path("", home.home, name="home"),
    path("figures/", figures.figures, name="figures"),
    path("read-size/", sizes.read_size, name="read-size"),
    path("read-headings/", headings.read_headings, name="read-headings"),
    path("stock-value/", books.stock_value, name="stock-value"),
    path("trace/", books.trace, name="trace"),
    path("to-buy/", buying.to_buy, name="to-buy"),
    path("to-buy/to-buy.csv", buying.to_buy_csv, name="to-buy-csv"),
    path("policy/", policy.policy, name="policy"),
    path("schedule/", schedule.schedule, name="schedule"),
    path("schedule/moves/approve/", moves.approve, name="moves-approve"),
    path("schedule/moves/reject/", moves.reject, name="moves-reject"),
    path("scan/", scans.scan, name="scan"),
    path("queues/", queues.queues, name="queues"),
    path("queues/<record_key:key>/", queues.queue, name="queue"),
    *_edited(
        editors.MATERIAL,
        masters.material,
        retire=editors.MATERIAL.retiring(retire_material, "New stock, products and orders may no longer use it."),
    ),
    *_edited(
        editors.MACHINE,
        masters.machine,
        retire=editors.MACHINE.retiring(retire_machine, "It gets no new plans. Its setups stay, and count as late."),
        downtime=moving.downtime,
    ),
    *_edited(
        editors.BAND,
        masters.band,
        retire=editors.BAND.retiring(retire_band, "New order lines and products may no longer use it."),
    ),
    *_edited(
        editors.PRODUCT,
        masters.product,
        retire=editors.PRODUCT.retiring(retire_product, "New order lines may no longer use it."),
    ),
    *_edited(
        editors.STOCK,
        stock.item,
        retire=editors.STOCK.retiring(retire_stock_item, "It is no longer offered to plans."),
        receive=stock.receive,
        count=stock.count,
        scrap=stock.scrap,
        defects=defects.defects,
        withdraw=stock.withdraw,
    ),
    *_edited(buying.EDITOR, buying.delivery, cancel=buying.cancel_delivery),
    *_record("spare", "planning/sparepart/<int:number>", spares.spare, count=spares.count, scrap=spares.scrap),
    path("inventory/stockitem/remnant/", stock.remnant, name="remnant-add"),
    path("inventory/stockitem/as-of/", stock.as_of, name="stock-as-of"),
    path("inventory/stockitem/upload/", imports.stock, name="stock-import"),
    *_edited(editors.ORDER, orders.order, cancel=orders.cancel),
    path("planning/order/<record_key:key>/print/job.pdf", orders.pdf, name="order-pdf"),
    path("planning/order/at-risk/", orders.at_risk, name="at-risk"),
    path("planning/order/upload/", imports.orders, name="order-import"),
    path("planning/quickjob/add/", quick.new, name="quick-job-add"),
    path("planning/quickjob/read/", quick_entry.read, name="quick-job-read"),
    path("planning/quickjob/usual/", quick_entry.usual, name="quick-job-usual"),
    *_record(
        "quick-job",
        "planning/quickjob/<int:number>",
        quick.job,
        layouts=quick.layouts,
        stop=quick.stop,
        order=quick.order,
        delete=quick.delete,
    ),
    path("planning/quickjob/<int:number>/print/job.pdf", quick.pdf, name="quick-job-pdf"),
    path("planning/plan/add/", searching.plan_now, name="plan-now"),
    path("planning/plan/approve/", decisions.approve_several, name="approvals"),
    path("planning/plan/searches/", searching.searches, name="searches"),
    path("planning/plan/progress/", searching.progress_json, name="progress"),
    *_record(
        "plan",
        "planning/plan/<int:number>",
        plans.plan,
        stop=searching.stop,
        approve=decisions.approve,
        reject=decisions.reject,
        cancel=decisions.cancel,
        redo=decisions.redo,
        keep=revising.keep,
        revise=revising.revise,
    ),
    path("planning/plan/<int:number>/pattern/<int:position>/", plans.pattern, name="pattern"),
    path("planning/plan/<int:number>/print/<str:name>", printing.printout, name="printout"),
    *_record(
        "setup",
        "planning/setup/<int:number>",
        setups.setup,
        start=setups.start,
        finish=setups.finish,
        report=setups.report,
        undo=setups.undo,
        spoil=scans.spoil,
        unspoil=scans.unspoil,
        cancel=setups.cancel,
        move=moving.move,
        split=moving.split,
        place=moving.place,
    ),
    path("planning/replan/add/", replans.start, name="replan-now"),
    *_record("replan", "planning/replan/<int:number>", replans.replan),
    path("webhooks/webhook/add/", webhooks.add, name="webhook-add"),
    *_record(
        "webhook",
        "webhooks/webhook/<record_key:key>",
        webhooks.webhook,
        change=webhooks.change,
        retry=webhooks.retry,
        delete=webhooks.delete,
    ),
]
