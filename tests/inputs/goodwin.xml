<?xml version="1.0" encoding="UTF-8"?>
<!-- Goodwin's loop: a gene's product represses the gene. The repressor is a kinase target with two forms, whose
     total is conserved. -->
<sbml xmlns="http://www.sbml.org/sbml/level3/version2/core" level="3" version="2">
  <model id="goodwin" name="A Goodwin loop with a conserved repressor">
    <listOfCompartments>
      <compartment id="cell" size="1" constant="true"/>
    </listOfCompartments>
    <listOfSpecies>
      <species id="mRNA" compartment="cell" initialConcentration="0" hasOnlySubstanceUnits="false" boundaryCondition="false" constant="false"/>
      <species id="kinase" compartment="cell" initialConcentration="0" hasOnlySubstanceUnits="false" boundaryCondition="false" constant="false"/>
      <species id="active" compartment="cell" initialConcentration="0" hasOnlySubstanceUnits="false" boundaryCondition="false" constant="false"/>
      <species id="inactive" compartment="cell" initialConcentration="50" hasOnlySubstanceUnits="false" boundaryCondition="false" constant="false"/>
    </listOfSpecies>
    <listOfParameters>
      <parameter id="v" value="10" constant="true"/>
      <parameter id="n" value="12" constant="true"/>
      <parameter id="k" value="0.02" constant="true"/>
    </listOfParameters>
    <listOfReactions>
      <reaction id="transcription" reversible="true">
        <listOfProducts><speciesReference species="mRNA" stoichiometry="1" constant="true"/></listOfProducts>
        <listOfModifiers><modifierSpeciesReference species="active"/></listOfModifiers>
        <kineticLaw>
          <math xmlns="http://www.w3.org/1998/Math/MathML">
            <apply><minus/>
              <apply><divide/>
                <ci>v</ci>
                <apply><plus/><cn>1</cn><apply><power/><ci>active</ci><ci>n</ci></apply></apply>
              </apply>
              <ci>mRNA</ci>
            </apply>
          </math>
        </kineticLaw>
      </reaction>
      <reaction id="translation" reversible="true">
        <listOfProducts><speciesReference species="kinase" stoichiometry="1" constant="true"/></listOfProducts>
        <listOfModifiers><modifierSpeciesReference species="mRNA"/></listOfModifiers>
        <kineticLaw>
          <math xmlns="http://www.w3.org/1998/Math/MathML">
            <apply><minus/><ci>mRNA</ci><ci>kinase</ci></apply>
          </math>
        </kineticLaw>
      </reaction>
      <reaction id="activation" reversible="true">
        <listOfReactants><speciesReference species="inactive" stoichiometry="1" constant="true"/></listOfReactants>
        <listOfProducts><speciesReference species="active" stoichiometry="1" constant="true"/></listOfProducts>
        <listOfModifiers><modifierSpeciesReference species="kinase"/></listOfModifiers>
        <kineticLaw>
          <math xmlns="http://www.w3.org/1998/Math/MathML">
            <apply><minus/>
              <apply><times/><ci>k</ci><ci>kinase</ci><ci>inactive</ci></apply>
              <ci>active</ci>
            </apply>
          </math>
        </kineticLaw>
      </reaction>
    </listOfReactions>
  </model>
</sbml>
