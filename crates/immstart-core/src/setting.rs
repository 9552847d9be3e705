//! The settings that the model's and the solvers' errors can name.

crate::settings! {
    alpha, busy_power, carbon, column, deadline_after, deadline_factor, due_after, due_factor, dynamic_power,
    energy_in, energy_weight, finish_by, horizon, idle_power, machine_cost, machine_costs, machines,
    max_energy, max_qos, max_speed, min_speed, off_power, points, policies, power_table, power_where,
    pue, qos, reference_level, reject_fee, reject_fee_factor, schedule, sizes, slots, static_power, target,
    tariff, wake_energy, whole_machines,
    classes, max_power, pinned, speed, boot_time, estimate, mix_levels, queue, timeout,
    busy_share, one_clock, own_clocks, serial, slot_slowdown,
}
