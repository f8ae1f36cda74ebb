import spikeloom as sl
from spikeloom_digital_rtl._target import DigitalRTL


@sl.hookimpl
def spikeloom_targets() -> list[type[sl.Target]]:
    return [DigitalRTL]
