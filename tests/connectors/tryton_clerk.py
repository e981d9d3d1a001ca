"""Someone who works in Tryton: sets the company up, books deliveries, and enters productions."""

from decimal import Decimal

from cutledger.connectors.tryton.mapping import TrytonServer
from cutledger.connectors.tryton.rpc import Tryton
from tests.connectors.tryton_server import ADMIN_PASSWORD, DATABASE

USER, PASSWORD = "cutledger", "sample-password-of-the-connector"
# What docs/tryton.md says that the connector's user needs.
GROUPS = ["Production", "Stock", "Stock Force Assignment"]


class Clerk:
    def __init__(self, port):
        self.url = f"http://127.0.0.1:{port}"
        server = TrytonServer(self.url, DATABASE, "admin")
        self.erp = Tryton(server, ADMIN_PASSWORD)
        self.currency = self.create("currency.currency", name="Euro", code="EUR", symbol="€")
        party = self.create("party.party", name="Gate works")
        self.company = self.create("company.company", party=party, currency=self.currency)
        member = {"companies": [["add", [self.company]]], "company": self.company}
        self.erp.call("res.user", "write", [self.one("res.user", login="admin")], member)
        groups = [["add", [self.one("res.group", name=name) for name in GROUPS]]]
        self.create("res.user", name="Cutledger", login=USER, password=PASSWORD, groups=groups, **member)
        self.erp = Tryton(server, ADMIN_PASSWORD)  # a new session knows the company
        self.places = {code: self.one("stock.location", code=code) for code in ("WH", "STO", "SUP", "PROD")}
        self.places["lost"] = self.one("stock.location", type="lost_found")
        self.units = {name: self.one("product.uom", name=name) for name in ("Unit", "Meter")}
        self.products, self.lots = {}, {}

    def create(self, model, **values):
        return self.erp.call(model, "create", [values])[0]

    def one(self, model, **values):
        domain = [[name, "=", value] for name, value in values.items()]
        return self.erp.ask(model, "search", domain, 0, 1, None)[0]

    def read(self, model, record, *fields):
        return self.erp.ask(model, "read", [record], fields)[0]

    def product(self, code, unit="Unit", **values):
        variants = [["create", [{}]]]
        self.create(
            "product.template",
            name=code.title(),
            code=code,
            type="goods",
            default_uom=self.units[unit],
            products=variants,
            **values,
        )
        self.products[code] = self.one("product.product", code=code), self.units[unit]

    def _move(self, code, quantity, source, target, lot=None, price=None):
        product, unit = self.products[code]
        move = {"product": product, "unit": unit, "quantity": quantity, "company": self.company}
        move |= {"from_location": self.places[source], "to_location": self.places[target]}
        if lot and (code, lot) not in self.lots:
            self.lots[code, lot] = self.create("stock.lot", product=product, number=lot)
        if lot:
            move["lot"] = self.lots[code, lot]
        if price is not None:
            move |= {"unit_price": Decimal(price), "currency": self.currency}
        return move

    def deliver(self, code, quantity, price, lot=None):
        move = self.create("stock.move", **self._move(code, quantity, "SUP", "STO", lot, price))
        self.erp.call("stock.move", "do", [move])
        return move

    def lose(self, code, quantity, lot=None):
        moves = [["create", [self._move(code, quantity, "STO", "lost", lot)]]]
        places = {"from_location": self.places["STO"], "to_location": self.places["lost"]}
        shipment = self.create("stock.shipment.internal", company=self.company, moves=moves, **places)
        self.step(shipment, "wait", "assign_try", "do", model="stock.shipment.internal")

    def produce(self, code, quantity, due, inputs=()):
        product, unit = self.products[code]
        production = self.create(
            "production",
            company=self.company,
            warehouse=self.places["WH"],
            location=self.places["PROD"],
            product=product,
            unit=unit,
            quantity=quantity,
            planned_date=due,
            planned_start_date=due,
            inputs=[["create", [self._move(raw, amount, "STO", "PROD") for raw, amount in dict(inputs).items()]]],
            outputs=[["create", [self._move(code, quantity, "PROD", "STO", price=0)]]],
        )
        self.step(production, "wait")
        return production

    def change(self, production, **values):
        self.step(production, "draft")
        self.erp.call("production", "write", [production], values)
        self.step(production, "wait")

    def step(self, record, *steps, model="production"):
        for step in steps:
            self.erp.call(model, step, [record])

    def production(self, production):
        fields = ("number", "state", "planned_date", "planned_start_date", "outputs.planned_date", "cost")
        return self.read("production", production, *fields)

    def stock(self, code):
        """By lot, as Tryton's own stock figures have it. What has no lot is under ""."""
        context = {**self.erp._context, "locations": [self.places["WH"]]}

        def quantity(model, record):
            return self.erp._send(f"model.{model}.read", [[record], ["quantity"], context], self.erp._session)[0][
                "quantity"
            ]

        held = {lot: quantity("stock.lot", record) for (of, lot), record in self.lots.items() if of == code}
        held[""] = quantity("product.product", self.products[code][0]) - sum(held.values())
        return {lot: amount for lot, amount in held.items() if amount}
