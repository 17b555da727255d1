"""SBML text from short descriptions. Numbers go into the attributes exactly as they are given."""

import libsbml


def math(formula):
    tree = libsbml.parseL3Formula(formula)
    assert tree is not None, libsbml.getLastParseL3Error()
    return libsbml.writeMathMLToString(tree).partition("?>")[2]


def element(tag, body="", **attributes):
    written = "".join(f' {key}="{value}"' for key, value in attributes.items() if value is not None)
    return f"<{tag}{written}>{body}</{tag}>\n"


def listed(tag, items):
    return element(f"listOf{tag}", "".join(items)) if items else ""


def compartment(identifier, size, **more):
    return element("compartment", id=identifier, size=size, **{"constant": "true"} | more)


def species(identifier, home="cell", **more):
    defaults = {"hasOnlySubstanceUnits": "false", "boundaryCondition": "false", "constant": "false"}
    return element("species", id=identifier, compartment=home, **defaults | more)


def parameter(identifier, value=None, constant="true"):
    return element("parameter", id=identifier, value=value, constant=constant)


def rule(kind, variable, formula):
    return element(f"{kind}Rule", math(formula), variable=variable)


def reference(name, stoichiometry=1, **more):
    return element("speciesReference", species=name, stoichiometry=stoichiometry, **{"constant": "true"} | more)


def reaction(identifier, reactants, products, law, fast=None, **local):
    """A reactant or a product is an id, or a whole species reference."""
    sides = [[name if "<" in name else reference(name) for name in side] for side in (reactants, products)]
    parameters = listed("LocalParameters", [element("localParameter", id=k, value=v) for k, v in local.items()])
    kinetics = element("kineticLaw", math(law) + parameters) if law else ""
    body = listed("Reactants", sides[0]) + listed("Products", sides[1]) + kinetics
    return element("reaction", body, id=identifier, reversible="false", fast=fast)


def document(version=2, root="", attributes=None, functions=None, initial=None, **lists):
    """Level 3. `lists` holds Compartments, Species and so on."""
    body = listed(
        "FunctionDefinitions", [element("functionDefinition", math(f), id=k) for k, f in (functions or {}).items()]
    )
    body += listed(
        "InitialAssignments", [element("initialAssignment", math(f), symbol=k) for k, f in (initial or {}).items()]
    )
    body += "".join(listed(tag, items) for tag, items in ({"Compartments": [compartment("cell", 1)]} | lists).items())
    model = element("model", "\n" + body, **{"id": "test_1", "name": "A test"} | (attributes or {}))
    namespace = f"http://www.sbml.org/sbml/level3/version{version}/core"
    head = f'<?xml version="1.0" encoding="UTF-8"?>\n<sbml xmlns="{namespace}" level="3" version="{version}"{root}>'
    return f"{head}\n{model}</sbml>\n"


def of_level_2(text, version=4):
    converted = libsbml.readSBMLFromString(text)
    assert converted.setLevelAndVersion(2, version, False)
    return libsbml.writeSBMLToString(converted)
