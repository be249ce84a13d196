import pytest

from zoning.errors import InputError
from zoning.ground.faults import FAULT_AGES
from zoning.standards.gb17741 import GROUND_CONDITIONS
from zoning.standards.wells_coppersmith import SLIP_TYPES
from zoning.standards.yu2013 import REGIONS


@pytest.mark.parametrize("categories", [FAULT_AGES, GROUND_CONDITIONS, SLIP_TYPES, REGIONS])
def test_each_chinese_word_that_is_offered_is_accepted_as_its_category(categories):
    for name in categories.names:
        offered = categories.words(name).zh
        assert not offered.isascii()
        assert categories.name(offered) == name


def test_a_refusal_offers_the_choices_in_its_own_language():
    with pytest.raises(InputError, match="Use one of: holocene, late_pleistocene") as caught:
        FAULT_AGES.name("新")
    assert caught.value.message_zh == (
        "“新”不是有效的断层活动时代。可选：全新世、晚更新世、早中更新世、前第四纪。"
    )
