from numpy import array


def feeder():
    ppc = {"version": "2", "baseMVA": 10}
    ppc["bus"] = array(
        [[1, 3, 0, 0, 0, 0, 1, 1, 0, 11, 1, 1.1, 0.9], [2, 1, 2.4 / 2, 0.5, 0, 0, 1, 1, 0, 11, 1, 1.1, 0.9]]
    )
    ppc["gen"] = array([[1, 0, 0, 9, -9, 1, 10, 1, 9, 0]])
    ppc["branch"] = array([[1, 2, 0.02, 0.03, 0, 0, 0, 0, 0, 0, 1]])
    return ppc
