function mpc = feeder
%FEEDER  A made-up feeder, written in the ways that case files are. It's in ohm and kVA.
%{
mpc.baseMVA = 1000;
%}
mpc.version = '2';
mpc.baseMVA = 30/3;
mpc.bus = [ % loads in kVA
    7   3   0     0 0 0    1 1 0 22/2 1 1    1
    8   1   500   0 0 0    1 1 0 11   1 1.05 0.95;
    9,  1,  1e3,  0, 0, 0.1, 1, 1, 0, sqrt(121), 1, 1.05, .95;
%   10  1   9999  0 0 0    1 1 0 11   1 1.05 0.95;
    20  1   50 * 5 0 0 0   1 1 0 ...
        11   1 1.05 0.95; ];
mpc.gen = [7 0 0 50/3 -50/3 1.02 100 1; 20 0.1 -0.02 0 0 1 100 1; 8 5 0 0 0 1 100 0];
mpc.branch = [
    7 8  0.5 0.4 0     4 0 0 0 0 1 -360 360
    8 9  0.7 0.5 0.001 0 0 0 0 0 1 -360 360
    8 20 0.9 0.3 0     0 0 0 0 0 1 -360 360
    9 20 1.0 1.0 0     0 0 0 0 0 0 -360 360
];
mpc.bus_name = {'Main'; 'O''Neill 50%'; 'Mill'; 'Farm'};
[PQ, PV, REF, NONE, BUS_I, BUS_TYPE, PD, QD, GS, BS, BUS_AREA, VM, ...
    VA, BASE_KV] = idx_bus;
ohm = mpc.bus(1, BASE_KV)^2 / mpc.baseMVA;
mpc.branch(:, 3:4) = mpc.branch(1:end, [3 4]) ./ ohm;
pf = 0.8;
mpc.bus(:, QD) = mpc.bus(:, PD) * sin(acos(pf)) / 1e3;
mpc.bus(:, PD) = mpc.bus(:, PD) * pf / 1e3;
