"""i2c-dev on a real kernel: Debian's, in QEMU, with i2c-stub as the chip and i2c-tools as peer."""
import gzip
import lzma
import pathlib
import re
import shutil
import subprocess
import unittest

from harness import GAUGECTL, Case

KERNELS = sorted(pathlib.Path("/boot").glob("vmlinuz-*-amd64"))
TOOLS = ["/usr/sbin/i2cget", "/usr/sbin/i2cset"]

# The stub's block reads return only low bytes, so its mask offers nothing beyond words.
INIT = """#!/bin/busybox sh
b=/bin/busybox
$b mount -t devtmpfs dev /dev; $b mount -t sysfs sys /sys; $b mount -t proc proc /proc
$b insmod /i2c-dev.ko
$b insmod /i2c-stub.ko chip_addr=0x36,0x0b functionality=0x7f0000
say() { name=$1; shift; text=$("$@" 2>&1); status=$?; echo; echo "@$name $status "$text; }
/usr/sbin/i2cset -y 0 0x36 0x21 0x4065 w
/usr/sbin/i2cset -y 0 0x36 0x1a 0xb900 w
/usr/sbin/i2cset -y 0 0x0b 0xcf 0x01f4 w
/usr/sbin/i2cset -y 0 0x0b 0xb3 0x0bb8 w
say scan {ctl} scan
say read {ctl} -d i2c:0 read --value VCell nDesignCap
say write {ctl} -d /dev/i2c-0 write VEmpty=0xA561 nSerialNumber0=0x12E3
say low /usr/sbin/i2cget -y 0 0x36 0x3a w
say high /usr/sbin/i2cget -y 0 0x0b 0xe8 w
say absent {ctl} -d i2c:0 --address 0x32 read
say nobus {ctl} -d i2c:5 read
echo dummy 0x36 >/sys/bus/i2c/devices/i2c-0/new_device
say held {ctl} -d i2c:0 read
say forced {ctl} -d i2c:0 --force read --raw VCell
$b poweroff -f
"""


def module(version, name):
    found = next(pathlib.Path("/lib/modules", version).rglob(name + ".ko*"))
    return {".xz": lzma.decompress, ".gz": gzip.decompress}.get(found.suffix, bytes)(
        found.read_bytes())


@unittest.skipUnless(KERNELS and shutil.which("qemu-system-x86_64"), "no QEMU, or no kernel")
class RealKernel(Case):
    def build_initramfs(self, version):
        root = self.folder / "root"
        programs = [GAUGECTL, *TOOLS]
        libraries = re.findall(r"(/\S+) \(0x", self.call(["ldd", *programs]).stdout)
        for path in {*programs, *libraries, "/bin/busybox"}:
            (root / path[1:]).parent.mkdir(parents=True, exist_ok=True)
            shutil.copy(path, root / path[1:])
        for name in ["dev", "sys", "proc"]:
            (root / name).mkdir(exist_ok=True)
        for name in ["i2c-dev", "i2c-stub"]:
            (root / f"{name}.ko").write_bytes(module(version, name))
        (root / "init").write_text(INIT.replace("{ctl}", GAUGECTL))
        (root / "init").chmod(0o755)
        subprocess.run("find . | cpio --quiet -o -H newc > ../initramfs", shell=True, cwd=root,
                       check=True)

    def test_reads_and_writes_agree_with_i2c_tools(self):
        self.build_initramfs(KERNELS[-1].name.removeprefix("vmlinuz-"))
        console = self.call(["qemu-system-x86_64", "-accel", "tcg", "-nic", "none", "-m", "512",
                             "-nographic", "-no-reboot", "-kernel", KERNELS[-1], "-initrd",
                             "initramfs", "-append", "console=ttyS0 quiet panic=-1"]).stdout
        said = dict(re.findall(r"^@(\w+) (.*?)\s*$", console, re.M))
        self.assertRegex(said.get("scan", console), r"^0 i2c:0 SMBus stub driver")
        self.assertEqual(said["read"], "0 3.7 3000")
        self.assertEqual((said["write"][0], said["low"], said["high"]),
                         ("0", "0 0xa561", "0 0x12e3"))
        self.assertRegex(said["absent"], r"^3 .*nothing answers at 0x32")
        self.assertRegex(said["nobus"], r"^3 .*/dev/i2c-5")
        self.assertRegex(said["held"], r"^3 .*the kernel driver dummy holds address 0x36")
        self.assertEqual(said["forced"], "0 0xb900")


if __name__ == "__main__":
    unittest.main()
