//! Packed files.

use std::io::Write;

use slblr::{ReadOptions, read_bytes};

use crate::reading::{PLANT_MPS, block_names, read, refusal};

const XZ: &[u8] = include_bytes!("../samples/packed/plant.mps.xz");
const FOLDER: &[u8] = include_bytes!("../samples/packed/folder.zip");

fn gzip(bytes: &[u8]) -> Vec<u8> {
    let mut packer = flate2::write::GzEncoder::new(Vec::new(), flate2::Compression::fast());
    packer.write_all(bytes).unwrap();
    packer.finish().unwrap()
}

fn bzip2(bytes: &[u8]) -> Vec<u8> {
    let mut packer = bzip2::write::BzEncoder::new(Vec::new(), bzip2::Compression::fast());
    packer.write_all(bytes).unwrap();
    packer.finish().unwrap()
}

#[test]
fn every_packing_gives_the_same_model() {
    let plain = PLANT_MPS.as_bytes();
    let (start, end) = plain.split_at(100);
    for (position, packed) in [
        bzip2(plain),
        XZ.to_vec(),
        FOLDER.to_vec(),
        gzip(XZ),
        [gzip(plain), vec![0; 509]].concat(),
        [XZ, &[0; 512]].concat(),
        [gzip(start), gzip(end)].concat(),
        [bzip2(start), bzip2(end)].concat(),
    ]
    .into_iter()
    .enumerate()
    {
        assert_eq!(read(packed), read(plain), "{position}");
    }
}

#[test]
fn a_zip_gives_its_model_and_its_blocks() {
    let input = read_bytes("zip", FOLDER, &ReadOptions::default()).unwrap();
    assert!(input.notes.concat().contains("\"plant/plant.mps\" in the zip file, which holds 2 other files"));
    assert_eq!(block_names(&input.with_dec("zip", FOLDER).unwrap().problem), [["limit_1"], ["limit_2"]]);
    assert!(
        refusal(include_bytes!("../samples/packed/two-models.zip")).contains("2 files that could be meant")
    );
}

#[test]
fn damage_never_changes_the_model() {
    let model = read(PLANT_MPS).unwrap();
    for packed in [gzip(PLANT_MPS.as_bytes()), bzip2(PLANT_MPS.as_bytes()), XZ.to_vec(), FOLDER.to_vec()] {
        for place in 0..packed.len() {
            let mut flipped = packed.clone();
            flipped[place] ^= 0x14;
            assert!(read(flipped).into_iter().all(|found| found == model), "{place}");
            assert!(read(&packed[..place]).is_err(), "{place}");
        }
    }
}

#[test]
fn the_limit_on_unpacked_size_holds_for_all() {
    let megabyte = vec![b' '; 1 << 20];
    for packed in [
        bzip2(&megabyte).repeat(65),
        include_bytes!("../samples/packed/spaces.xz").repeat(65),
        include_bytes!("../samples/packed/spaces.zip").to_vec(),
        gzip(&gzip(&megabyte).repeat(65)),
    ] {
        assert!(refusal(packed).contains("unpacks to more than 64 MB"));
    }
}
