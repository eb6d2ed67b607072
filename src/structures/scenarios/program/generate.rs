//! Server location under uncertain demand, in the shape of SIPLIB's sslp.

use std::fmt::Write;

use rand::{Rng, SeedableRng};

use crate::work::Random;

/// The cost of each unit that a server is overloaded by.
const OVERLOAD: u32 = 1000;

/// The core, time and stoch files. Servers are opened first. Then each client turns up with probability ½, and earns
/// as much as the load that it puts on its server.
pub fn server_location(sites: usize, clients: usize, scenarios: usize, seed: u64) -> [String; 3] {
    let random = &mut Random::seed_from_u64(seed);
    let mut rows = String::new();
    let mut columns = String::new();
    let mut bounds = String::new();
    let capacity = (20 * clients).div_ceil(sites).max(25);
    for site in 1..=sites {
        let _ = writeln!(rows, " L load_{site}");
        let cost = random.random_range(40..=80);
        let _ = writeln!(
            columns,
            "    open_{site} cost {cost} servers 1\n    open_{site} load_{site} -{capacity}"
        );
        let _ = writeln!(bounds, " BV bound open_{site}");
    }
    for client in 1..=clients {
        let _ = writeln!(rows, " E client_{client}");
        for site in 1..=sites {
            let name = format!("serve_{client}_{site}");
            let load = random.random_range(1..=25);
            let _ =
                writeln!(columns, "    {name} cost -{load} load_{site} {load}\n    {name} client_{client} 1");
            let _ = writeln!(bounds, " BV bound {name}");
        }
    }
    for site in 1..=sites {
        let _ = writeln!(columns, "    overload_{site} cost {OVERLOAD} load_{site} -1");
    }
    let mut outcomes = String::new();
    for scenario in 1..=scenarios {
        let _ = writeln!(outcomes, " SC S{scenario} ROOT {} second", 1.0 / scenarios as f64);
        for client in 1..=clients {
            if random.random() {
                let _ = writeln!(outcomes, "    rhs client_{client} 1");
            }
        }
    }
    [
        format!(
            "NAME servers\nROWS\n N cost\n L servers\n{rows}COLUMNS\n{columns}RHS\n    rhs servers {sites}\nBOUNDS\n{bounds}ENDATA\n"
        ),
        "TIME servers\nPERIODS IMPLICIT\n    open_1 servers first\n    serve_1_1 load_1 second\nENDATA\n"
            .to_owned(),
        format!("STOCH servers\nSCENARIOS DISCRETE\n{outcomes}ENDATA\n"),
    ]
}
