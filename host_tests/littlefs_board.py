"""A board for the installer that is only a filesystem, and a real one."""

import zlib

from footfall_tools.build.flash import FLASH, write_files


class UnpluggedError(Exception):
    pass


class LittleFsBoard:
    """RemoteBoard's methods on an image. It is unplugged after `lasts` changes."""

    def __init__(self, board, files):
        self.flash = FLASH[board]
        self.filesystem = self.flash.mount()
        write_files(self.filesystem, files)
        self.lasts = -1
        self.noisy = False
        self.absent_modules = set()

    def _change(self):
        if self.lasts == 0:
            self.filesystem = self.flash.mount(self.image())
            raise UnpluggedError
        self.lasts -= 1

    def image(self):
        return bytes(self.filesystem.context.buffer)

    def files(self):
        return {name: self.read(name) for name, size in self.sizes().items() if size is not None}

    def missing_modules(self, modules):
        return sorted(self.absent_modules.intersection(modules))

    def sizes(self):
        entries = self.filesystem.scandir("/")
        return {each.name: each.size if each.type == each.TYPE_REG else None for each in entries}

    def exists(self, name):
        return name in self.sizes()

    def free_blocks(self):
        return self.flash.blocks - self.filesystem.used_block_count

    def read(self, name):
        with self.filesystem.open(name, "rb") as file:
            return file.read()

    def write(self, name, data, on_progress):
        # At its worst a cut leaves part of the file behind.
        for part in (data[: len(data) // 2], data[::-1] if self.noisy else data):
            self._change()
            write_files(self.filesystem, {name: b""})
            write_files(self.filesystem, {name: part})

    def crc32(self, name):
        return zlib.crc32(self.read(name))

    def rename(self, old, new):
        self._change()
        self.filesystem.rename(old, new)

    def remove(self, name):
        self._change()
        self.filesystem.remove(name)
