from fnmatch import fnmatchcase

import pytest
from joblib.externals.loky import get_reusable_executor

from qecrepro.cli import main

# By file, the tests that take a second or more with all their cases. `-m "not slow"` omits them.
SLOW = {
    "qecrepro/beyond/README.md": ["README.md"],
    "qecrepro/replication/readings.py": ["*.q_thresholds"],
    "tests/beyond/test_beyond.py": [
        "test_higher_thresholds_confirmed_by_the_plain_sum",
        "test_the_last_level_is_never_worse",
    ],
    "tests/beyond/test_designs.py": [
        "test_a_missed_target_and_no_noise",
        "test_density_matrices_give_the_same",
        "test_no_pair_of_codes_in_any_frames_does_better",
        "test_no_single_code_does_better",
        "test_rounding_errors_do_not_choose_among_equivalent_designs",
        "test_the_command_saves_a_design_that_analyze_replays",
        "test_what_a_plain_beam_search_reaches",
    ],
    "tests/beyond/test_memory.py": [
        "test_against_sampling_with_stim",
        "test_more_rounds_need_no_more_memory",
        "test_the_optimized_decoder_[bc]*",
        "test_the_values_of_a_separate_implementation",
    ],
    "tests/beyond/test_noise_forms_and_rules.py": [
        "test_a_rule_that_*",
        "test_each_form_of_bit_flips",
        "test_sampling_finds_*",
        "test_the_threshold_of_a_rule",
    ],
    "tests/beyond/test_soft.py": [
        "test_a_channel_for_each_qubit_against_density_matrices",
        "test_a_later_code_of_a_list_mends_what_the_first_ones_let_grow",
        "test_coherent_noise_follows_the_majority_at_any_depth",
        "test_correctable_means_that_the_infidelity_tends_to_zero",
        "test_error_bars_cover_known_values_as_often_as_they_should",
        "test_level_three_against_a_separate_implementation",
        "test_more_samples_give_a_smaller_error_and_a_seed_repeats",
        "test_the_commands_print_the_error",
        "test_the_error_of_a_lifetime_is_in_seconds",
        "test_thresholds",
    ],
    "tests/cli/test_device.py": [
        "test_a_table_gives_every_block_the_same_qubits",
        "test_an_own_code_shows_*",
        "test_the_ranking",
        "test_the_saved_physical_operations_give_the_reported_channel",
    ],
    "tests/cli/test_interface.py": [
        "test_a_list_of_text_and_files",
        "test_help_is_enough_to_start",
        "test_the_call_in_copies_of_the_notebook",
        "test_the_commands_take_correlated_noise",
    ],
    "tests/decoders/test_from_function.py": ["test_matching_on_surface_17_under_a_rotation"],
    "tests/decoders/test_usable_gates.py": ["test_designs_can_be_built"],
    "tests/engine/test_coding_map.py": [
        "test_a_different_channel_on_each_qubit",
        "test_one_channel_on_every_qubit",
    ],
    "tests/engine/test_large_codes.py": [
        "test_against_sampling_with_stim",
        "test_golay_is_perfect_under_bit_flips",
    ],
    "tests/engine/test_precision.py": ["test_every_level_down_to_1e_200", "test_fig*"],
    "tests/engine/test_properties.py": [
        "test_a_batch_equals_its_members",
        "test_an_eleven_qubit_code_against_the_double_sum",
        "test_an_eleven_qubit_code_of_distance_five",
        "test_logical_channels_are_physical",
    ],
    "tests/files/test_code_formats.py": ["test_a_damaged_file_is_read_the_same_or_refused"],
    "tests/files/test_device_shapes.py": [
        "test_a_data_frame_or_a_dict",
        "test_damage_never_gives_a_qubit_other_times",
        "test_numpy_integers_choose_qubits",
    ],
    "tests/files/test_devices.py": [
        "test_a_table_followed_by_a_rotation",
        "test_qubits_are_found_by_their_labels",
    ],
    "tests/files/test_matrices.py": ["test_noisy_ptms_near_the_identity_are_still_repaired"],
    "tests/replication/test_replication.py": ["test_verdicts_report_and_readme_are_current"],
    "tests/reproduce/test_cleanliness.py": [
        "test_a_closed_pipe_*",
        "test_a_hang_up_*",
        "test_a_kernel_finds_the_package_*",
        "test_a_legacy_console",
        "test_braces_and_a_long_temporary_folder",
        "test_nothing_is_left_*",
    ],
    "tests/reproduce/test_notebooks.py": [
        "test_a_changed_number_*",
        "test_outputs_and_data_are_current",
    ],
    "tests/reproduce/test_reproduce.py": [
        "test_a_failure_*",
        "test_a_quick_run_*",
        "test_an_interruption_*",
        "test_other_parameters",
        "test_plain_papermill_*",
        "test_two_runs_*",
    ],
    "tests/test_bounded_memory.py": [
        "test_a_large_set_is_never_held_at_once",
        "test_a_set_in_parts_gives_the_same_tables",
    ],
    "tests/test_layout.py": ["test_the_physics_imports_neither_matplotlib_nor_papermill"],
    "tests/test_manual.py": [
        "test_the_commands_run_on_the_sample_files",
        "test_the_table_of_lookahead_thresholds",
    ],
    "tests/test_parallel.py": [
        "test_a_new_worker_*",
        "test_an_unreachable_scheduler",
        "test_csvs_equal_*",
        "test_every_worker_dies",
        "test_from_python",
        "test_one_thread_*",
        "test_reproduce_ends_*",
        "test_soft_decoding_*",
        "test_the_scheduler_*",
    ],
    "tests/test_rare_calls.py": ["test_soft_decoding_of_a_code_too_large_to_permute"],
    "tests/test_released.py": [
        "test_modules_that_come_with_the_package",
        "test_the_papers_path_loads_nothing_from_beyond_and_importing_allocates_little",
    ],
    "tests/test_routes.py": [
        "test_a_design_replays_to_the_same_and_never_loses_to_its_first_code",
        "test_a_gate_and_its_inverse_change_nothing",
        "test_a_saved_table_replays_to_the_same",
        "test_a_set_of_one_noise_gives_optimized",
        "test_more_gates_never_lose_at_the_first_level",
        "test_soft_decoding_never_loses_to_a_table",
        "test_soft_decoding_takes_the_majority_of_all_qubits",
    ],
    "tests/test_symbolic.py": ["test_a_generic_matrix_agrees_with_the_simulation"],
    "tests/test_thresholds.py": [
        "test_correctable_means_the_limit",
        "test_the_thresholds_of_a_repetition_code",
    ],
}


def pytest_collection_modifyitems(items):
    for item in items:
        file, _, name = item.nodeid.partition("::")
        function = name.partition("[")[0]
        if any(fnmatchcase(function, pattern) for pattern in SLOW.get(file, [])):
            item.add_marker(pytest.mark.slow)


@pytest.fixture(scope="session", autouse=True)
def end_idle_workers():
    """A worker saves its coverage when it ends, and an idle one would outlive the report."""
    yield
    get_reusable_executor(reuse=True).shutdown(wait=True)


@pytest.fixture
def run(capsys, tmp_path, monkeypatch):
    """Call the command line in an empty folder; returns its status, output and errors."""
    monkeypatch.chdir(tmp_path)

    def run(*arguments):
        status = main([str(argument) for argument in arguments])
        return status, *capsys.readouterr()

    return run


@pytest.fixture
def refused(run, tmp_path):
    """The same for bad input: status 2, one line, no output and no new file. Returns the line."""

    def refused(*arguments):
        before = set(tmp_path.rglob("*"))
        status, out, error = run(*arguments)
        assert (status, out, error.count("\n")) == (2, "", 1)
        assert set(tmp_path.rglob("*")) == before
        return error

    return refused
