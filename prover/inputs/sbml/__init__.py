"""SBML models of levels 2 and 3. libSBML is imported only when such a file is read."""
