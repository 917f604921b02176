from tests.gui.window.random_user import RandomUser


def test_what_is_shown_always_equals_a_fresh_power_flow(qtbot, tmp_path):
    user = RandomUser(1, tmp_path)
    try:
        done = {user.act() for _ in range(100)}
    finally:
        user.leave()
    assert len(done) >= len(user.habits) - 3
