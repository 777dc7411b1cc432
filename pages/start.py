"""Start: why the mode?"""

from pages.common.router import enter_page

enter_page()
