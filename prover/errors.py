"""The ways in which the prover fails. Each message gives the cause and what to try."""


class ProverError(Exception):
    """No certificate was made."""

    exit_status = 1


class BadInput(ProverError):
    """A system file, a table, an option or an output path is wrong."""

    exit_status = 2


class NoProof(ProverError):
    """The input is well formed, but no orbit was found, or its proof did not close."""


class PartlyProved(NoProof):
    """Less was proved than was asked for. `certificate` proves that part: of an interval, or the orbit by itself."""

    def __init__(self, message: str, certificate: bytes) -> None:
        super().__init__(message, certificate)
        self.certificate = certificate

    def __str__(self) -> str:
        return str(self.args[0])
