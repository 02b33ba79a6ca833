using System;
using System.Device.Spi;

namespace Iot.Device.WinbondFlash
{
    /// <summary>
    /// A SPI NOR flash chip. Open one with <see cref="Detect(SpiDevice, SpiFlashOptions)"/> or a part's subclass; either
    /// first brings the chip back from whatever state an earlier program left it in. An instance is safe to call from
    /// several threads.
    /// </summary>
    /// <remarks>
    /// Wrong arguments throw before anything is sent, and a missing feature throws <see cref="NotSupportedException"/>.
    /// A chip that stays busy too long throws <see cref="TimeoutException"/>; all else that is wrong with it is a
    /// <see cref="FlashException"/>.
    /// </remarks>
    public class SpiFlash : IFlashMemory, IFlashChip, IDisposable
    {
        internal readonly Session Session;
        internal readonly ArrayChanges Changes;

        private readonly Chip _chip;
        private readonly ArrayReads _reads;

        /// <summary>Opens the chip as the row of <see cref="PartTable"/> that has this name.</summary>
        internal SpiFlash(string part, IFlashBus bus, SpiFlashOptions? options)
            : this(new Session(bus, options, new PartQuery(part)))
        {
        }

        internal SpiFlash(Session session)
        {
            Session = session;
            Changes = new ArrayChanges(session);
            _chip = session.Chip;
            _reads = new ArrayReads(session);
            Protection = new FlashProtection(session);
            SecurityRegisters = new SecurityRegisters(session);
            Modes = new FlashModes(session);
        }

        /// <summary>
        /// The part's name. Where several generations share an ID, it has no letters at its end: a W25Q128JV is a
        /// "W25Q128", unless you open it by its class.
        /// </summary>
        public string Name => _chip.Part.Name;

        /// <summary>The three ID bytes found on opening, the manufacturer's highest.</summary>
        public int JedecId => _chip.Part.JedecId;

        /// <summary>The size in bytes, of all dies together.</summary>
        public int Capacity => _chip.Part.Capacity;

        /// <inheritdoc/>
        public int PageSize => Part.PageSize;

        /// <inheritdoc/>
        public int SectorSize => Part.SectorSize;

        /// <summary>The number of dies. They are of equal size, lie end to end, and each has its own registers.</summary>
        public int DieCount => _chip.Part.DieCount;

        /// <summary>The highest clock in hertz that the part takes.</summary>
        public int MaxClockFrequency => _chip.Part.MaxClock;

        /// <summary>Protected ranges, block locks and the locks on the status registers.</summary>
        public FlashProtection Protection { get; }

        /// <summary>The lockable registers beside the array.</summary>
        public SecurityRegisters SecurityRegisters { get; }

        /// <summary>Read forms, QPI and address modes.</summary>
        public FlashModes Modes { get; }

        int IFlashChip.ResetCount => _chip.Recoveries;

        /// <summary>
        /// Opens whatever chip answers, on one lane, and takes over <paramref name="device"/>. If it throws, the device
        /// stays the caller's.
        /// </summary>
        /// <param name="device">A device in mode 0 or 3 whose settings name a chip select.</param>
        /// <param name="options">Null takes the defaults.</param>
        /// <returns>The part's subclass, or a plain <see cref="SpiFlash"/> with what is sure from ID and SFDP.</returns>
        /// <exception cref="FlashNotFoundException">No chip answers.</exception>
        /// <exception cref="FlashIdException">The ID is unknown, and the chip has no usable SFDP table.</exception>
        /// <exception cref="TimeoutException">
        /// The chip stayed busy for <see cref="SpiFlashOptions.OpenTimeoutMilliseconds"/>.
        /// </exception>
        public static SpiFlash Detect(SpiDevice device, SpiFlashOptions? options = null) =>
            Detect(BusOf(device, options), options);

        /// <summary>
        /// Opens whatever chip answers, on as many lanes as <paramref name="bus"/> has, and takes it over. On four lanes
        /// it sets QE.
        /// </summary>
        /// <inheritdoc cref="Detect(SpiDevice, SpiFlashOptions)"/>
        public static SpiFlash Detect(IFlashBus bus, SpiFlashOptions? options = null)
        {
            var query = new PartQuery(name: null);
            return query.Create(new Session(bus, options, query));
        }

        /// <summary>Whether this part, on this bus, has all of <paramref name="features"/>.</summary>
        public bool Supports(FlashFeatures features) => _chip.Supports(features);

        /// <inheritdoc/>
        public void Read(int address, byte[] buffer, int offset, int count)
        {
            if (!Session.TryReadQuickly(address, buffer, offset, count))
            {
                _reads.Read(address, buffer, offset, count, progress: null);
            }
        }

        /// <summary>Reads, with progress and a way to stop.</summary>
        /// <inheritdoc cref="Read(int, byte[], int, int)" path="/param"/>
        /// <exception cref="FlashCanceledException">The callback returned false.</exception>
        public void Read(int address, byte[] buffer, int offset, int count, FlashProgressCallback? progress) =>
            _reads.Read(address, buffer, offset, count, progress);

        /// <summary>
        /// Clears the bits that are 0 in <paramref name="data"/>, at any length and alignment. It makes sure that the
        /// chip took each page, but does not verify.
        /// </summary>
        /// <inheritdoc cref="IFlashMemory.Program" path="/param"/>
        /// <exception cref="FlashProtectedException">The range touches protected bytes. Nothing was changed.</exception>
        public void Program(int address, byte[] data, int offset, int count)
        {
            if (!Session.TryProgramQuickly(address, data, offset, count, readsBack: true))
            {
                Changes.Program(address, data, offset, count, Confirmation.ByDriver, progress: null);
            }
        }

        /// <summary>Programs, with progress and a way to stop.</summary>
        /// <inheritdoc cref="Program(int, byte[], int, int)"/>
        /// <exception cref="FlashCanceledException">The callback returned false.</exception>
        public void Program(int address, byte[] data, int offset, int count, FlashProgressCallback? progress) =>
            Changes.Program(address, data, offset, count, Confirmation.ByDriver, progress);

        /// <inheritdoc/>
        /// <exception cref="FlashProtectedException">The range touches protected bytes. Nothing was changed.</exception>
        public void Erase(int address, int length) => Erase(address, length, progress: null);

        /// <summary>
        /// Erases, with progress and a way to stop after each block. For that it does without chip erase.
        /// </summary>
        /// <inheritdoc cref="Erase(int, int)"/>
        /// <exception cref="FlashCanceledException">The callback returned false.</exception>
        public void Erase(int address, int length, FlashProgressCallback? progress) =>
            Changes.Erase(address, length, progress == null ? EraseWay.Quickest : EraseWay.ByBlocks, progress);

        /// <summary>
        /// Erases everything with the chip erase instruction, where the part has one. From 32 MiB on,
        /// <see cref="Erase(int, int)"/> is a little quicker.
        /// </summary>
        /// <exception cref="FlashProtectedException">Some byte is protected. Nothing was changed.</exception>
        public void EraseChip()
        {
            EraseWay way = Supports(FlashFeatures.ChipErase) ? EraseWay.ByChipErase : EraseWay.Quickest;
            Changes.Erase(0, Capacity, way, progress: null);
        }

        /// <summary>
        /// Makes the range equal to the data, and verifies it. It skips what is equal already, erases only where a bit
        /// must rise or a larger erase is quicker, and keeps the bytes around the range. <b>It is not safe against power
        /// loss:</b> a cut or a loose wire can ruin the range, and the rest of its first and last sector. Keep what must
        /// survive in a store.
        /// </summary>
        /// <remarks>
        /// It never erases a sector that lies wholly outside the range. A sector that seems equal and ends in FFh or
        /// 00h, as a lost contact would read, is read twice. It needs three sectors of RAM, four bytes for each sector
        /// of the range, and 64 KiB more on a link as slow as USB.
        /// </remarks>
        /// <param name="address">The first byte, at any alignment.</param>
        /// <param name="data">Holds the bytes.</param>
        /// <param name="offset">The index in <paramref name="data"/> of the first byte.</param>
        /// <param name="count">The number of bytes.</param>
        /// <param name="progress">Is told the bytes done, and may stop the call. Null for none.</param>
        /// <exception cref="FlashProtectedException">The range touches protected bytes. Nothing was changed.</exception>
        /// <exception cref="FlashVerifyException">A byte did not take, or did not stay until the end.</exception>
        /// <exception cref="FlashCanceledException">
        /// The callback returned false. Each sector is then old or new, or blank after a chip erase.
        /// </exception>
        public void Write(int address, byte[] data, int offset, int count, FlashProgressCallback? progress = null) =>
            Changes.Write(address, SourceOf(address, data, offset, count), count, progress, wrap: null);

        /// <summary>
        /// Throws what <see cref="Write"/> could throw before it began, whatever the data, and changes nothing. It lets
        /// a job of several ranges be refused whole.
        /// </summary>
        /// <exception cref="FlashProtectedException">The range touches protected bytes.</exception>
        /// <exception cref="NotSupportedException">The driver cannot change this chip, or this part of it.</exception>
        public void CheckWritable(int address, int length) => Changes.CheckWritable(address, length);

        /// <summary>Compares the range with the data.</summary>
        /// <exception cref="FlashVerifyException">They differ. It holds the first address that does.</exception>
        public void Verify(int address, byte[] data, int offset, int count, FlashProgressCallback? progress = null) =>
            _reads.Verify(address, data, offset, count, progress);

        /// <summary>
        /// Starts erasing whole sectors and returns at once. Reads and programs elsewhere suspend the erase for as long
        /// as they take; those inside it, and other changes to its die, wait for it. Each further block starts at the
        /// next call, such as <see cref="Poll"/>.
        /// </summary>
        /// <inheritdoc cref="Erase(int, int)"/>
        public void BeginErase(int address, int length) => Changes.BeginErase(address, length);

        /// <summary>
        /// Starts programming in the background, a page for each later call. <paramref name="data"/> must stay as it is
        /// until the job is over.
        /// </summary>
        public void BeginProgram(int address, byte[] data, int offset, int count) =>
            Changes.BeginProgram(address, SourceOf(address, data, offset, count), count);

        /// <summary>Lets background work start its next step, without waiting.</summary>
        /// <returns>True while work is left.</returns>
        /// <exception cref="FlashException">Background work has failed, in this call or in an earlier one.</exception>
        public bool Poll()
        {
            lock (Session)
            {
                // Background work takes its turn as any call ends.
                Session.Enter();
                Session.Exit();
                Session.Background.ThrowIfJobFailed();
                return Session.Background.HasWork;
            }
        }

        /// <summary>Waits for background work. Other threads can use the chip meanwhile.</summary>
        /// <inheritdoc cref="Poll" path="/exception"/>
        /// <exception cref="InvalidOperationException">The work is paused by <see cref="Suspend"/>.</exception>
        public void WaitUntilIdle()
        {
            while (Poll())
            {
                Session.Background.ThrowIfSuspended();
                Session.SleepOutsideLock();
            }
        }

        /// <summary>
        /// Pauses the work of <see cref="BeginErase"/> and <see cref="BeginProgram"/> until <see cref="Resume"/>. A
        /// call that would have to wait for it throws <see cref="InvalidOperationException"/> meanwhile. An erase that
        /// a store began goes on.
        /// </summary>
        /// <returns>True if there was work to pause.</returns>
        public bool Suspend()
        {
            _chip.Require(FlashFeatures.EraseSuspend, "suspend");
            bool hasWork = false;
            Session.Run(() => hasWork = Session.Background.SuspendUserJobs());
            return hasWork;
        }

        /// <summary>Lets background work go on after <see cref="Suspend"/>.</summary>
        public void Resume()
        {
            Session.Run(() => Session.Background.ResumeUserJobs());
        }

        /// <summary>Reads the three ID bytes again. In QPI the W25Q256FV answers EF6019.</summary>
        /// <returns>Such as 0xEF4018: the manufacturer, the memory type and the size code.</returns>
        public int ReadJedecId()
        {
            int id = 0;
            Session.Read(_chip.Dies[0], () =>
            {
                _chip.Link.RequirePresent();
                id = _chip.Link.ReadJedecId();
            });
            return id;
        }

        /// <summary>Reads the one-byte device ID.</summary>
        public byte ReadDeviceId()
        {
            _chip.Require(FlashFeatures.DeviceId, "device ID");
            byte id = 0;
            Session.Read(_chip.Dies[0], () =>
            {
                _chip.Link.RequirePresent();
                id = Identity.ReadDeviceId(_chip.Link, _chip.Power);
            });
            return id;
        }

        /// <summary>Reads the manufacturer's ID (the high byte) and the device ID, on 1, 2 or 4 lanes.</summary>
        public int ReadManufacturerDeviceId(int lanes = 1)
        {
            LaneCheck.Width(lanes, most: 4);
            FlashFeatures needed = lanes switch
            {
                1 => FlashFeatures.DeviceId,
                2 => FlashFeatures.MultiLaneDeviceId,
                _ => FlashFeatures.MultiLaneDeviceId | FlashFeatures.Quad,
            };
            _chip.Require(needed, $"device ID on {lanes} lane(s)");
            int id = 0;
            Session.Read(_chip.Dies[0], () =>
            {
                if (lanes > 1)
                {
                    _chip.Qpi.Leave();
                }

                _chip.Link.RequirePresent();
                id = Identity.ReadManufacturerDeviceId(_chip.Dies[0], lanes);
            });
            return id;
        }

        /// <summary>Reads the die's serial number. A W25Q64BV has one only if it was ordered with it.</summary>
        /// <param name="die">The die, from 0. Each has its own number.</param>
        /// <returns>The eight bytes of 4Bh, the first of them highest.</returns>
        public ulong ReadUniqueId(int die = 0)
        {
            _chip.Require(FlashFeatures.UniqueId, "unique ID");
            Die chosen = _chip.GetDie(die);
            ulong id = 0;
            Session.Read(chosen, () =>
            {
                _chip.Qpi.Leave();
                _chip.Link.RequirePresent();
                id = Identity.ReadUniqueId(chosen);
            });
            return id;
        }

        /// <summary>Reads and checks the chip's description of itself.</summary>
        /// <exception cref="FormatException">The table is damaged.</exception>
        public SfdpTable ReadSfdp()
        {
            _chip.Require(FlashFeatures.Sfdp, "SFDP table");
            SfdpTable table = null!;
            Session.Read(_chip.Dies[0], () =>
            {
                _chip.Qpi.Leave();
                _chip.Link.RequirePresent();
                table = Identity.ReadSfdp(_chip.Link);
            });
            return table;
        }

        /// <summary>Reads status register 1, without disturbing background work.</summary>
        public StatusRegister1 ReadStatusRegister1(int die = 0) =>
            new StatusRegister1(ReadStatus(Bits.Register1, die));

        /// <summary>Reads status register 2, without disturbing background work.</summary>
        public StatusRegister2 ReadStatusRegister2(int die = 0) =>
            new StatusRegister2(ReadStatus(Bits.Register2, die));

        /// <summary>Reads status register 3, without disturbing background work.</summary>
        public StatusRegister3 ReadStatusRegister3(int die = 0) =>
            new StatusRegister3(ReadStatus(Bits.Register3, die));

        /// <summary>Writes a register that was read from this chip, unless it already is so, and reads it back.</summary>
        /// <param name="value">A register that this chip gave, changed by its <c>With</c> methods.</param>
        /// <param name="persistence">Whether the change outlasts power-off.</param>
        /// <param name="die">The die, from 0.</param>
        /// <exception cref="FlashProtectedException">/WP or a lock-down forbids it.</exception>
        /// <exception cref="ArgumentException">
        /// The value was not read from this part, or is an undefined protection setting.
        /// </exception>
        public void WriteStatusRegister1(
            StatusRegister1 value, Persistence persistence = Persistence.NonVolatile, int die = 0) =>
            WriteStatus(value.Register, persistence, die);

        /// <inheritdoc cref="WriteStatusRegister1"/>
        /// <remarks>It never sets LB, SRP1 or SRL, and sets QE only on a bus with four lanes.</remarks>
        public void WriteStatusRegister2(
            StatusRegister2 value, Persistence persistence = Persistence.NonVolatile, int die = 0) =>
            WriteStatus(value.Register, persistence, die);

        /// <inheritdoc cref="WriteStatusRegister1"/>
        public void WriteStatusRegister3(
            StatusRegister3 value, Persistence persistence = Persistence.NonVolatile, int die = 0) =>
            WriteStatus(value.Register, persistence, die);

        /// <summary>
        /// Writes one field of a status register by its <see cref="StatusField.Name"/>, and reads it back. Naming QE
        /// sets it on any bus, as for an FPGA that boots on four lanes: /WP and /HOLD then stop working, and must not
        /// be tied to a rail once something reads on four lanes.
        /// </summary>
        /// <exception cref="ArgumentException">The field is unknown, read-only or may be permanent.</exception>
        /// <exception cref="FlashProtectedException">/WP or a lock-down forbids it.</exception>
        public void WriteStatusField(string name, int value, Persistence persistence = Persistence.NonVolatile, int die = 0)
        {
            StatusField field = Register.FindField(_chip.Part, name);
            Die chosen = _chip.GetDie(die);
            Session.Change(chosen, () =>
            {
                chosen.Status.Refresh();
                new StatusWriter(chosen, persistence).WriteField(field, value);
            });
        }

        /// <summary>
        /// Finishes background work and puts the chip to sleep. Any call but <see cref="Dispose"/> wakes it.
        /// </summary>
        public void PowerDown()
        {
            _chip.Require(FlashFeatures.PowerDown, "power-down");
            Session.Run(() =>
            {
                Session.Background.FinishAll();
                Session.Background.ThrowIfJobFailed();
                _chip.SetModesForBootRom();
                _chip.Power.PowerDown();
            });
        }

        /// <summary>
        /// Wakes the chip now, as any other call would. It also ends the W25Q64BV's high-performance mode, which draws
        /// more current.
        /// </summary>
        public void Wake()
        {
            Session.Run(() =>
            {
                if (_chip.Power.InHighPerformanceMode && !_chip.Dies[0].IsWorking)
                {
                    _chip.Power.Wake();
                }
            });
        }

        /// <summary>
        /// Finishes background work and resets the chip by instruction: volatile bits and modes go, and block locks
        /// return. After a time-out it does not wait.
        /// </summary>
        public void Reset()
        {
            _chip.Require(FlashFeatures.SoftwareReset, "software reset");
            Session.Reset(pins: null);
        }

        /// <summary>As <see cref="Reset"/>, by <see cref="SpiFlashOptions.ResetPin"/>.</summary>
        public void ResetByPin()
        {
            _chip.Require(FlashFeatures.SoftwareReset, "/RESET pin");
            Session.Pins.RequireReset();
            Session.Reset(Session.Pins);
        }

        /// <summary>
        /// Finishes background work, leaves the chip as a boot ROM expects it, and disposes the device or bus.
        /// </summary>
        public void Dispose()
        {
            Session.Close();
            GC.SuppressFinalize(this);
        }

        void IFlashChip.ProgramUnconfirmed(int address, byte[] data, int offset, int count)
        {
            if (!Session.TryProgramQuickly(address, data, offset, count, readsBack: false))
            {
                Changes.Program(address, data, offset, count, Confirmation.ByCaller, progress: null);
            }
        }

        void IFlashChip.CheckErasable(int address, int length) => Changes.CheckSectors(address, length);

        IPendingErase IFlashChip.EraseInBackground(int address, int length) => Changes.EraseInBackground(address, length);

        internal static IFlashBus BusOf(SpiDevice device, SpiFlashOptions? options) =>
            new SpiDeviceBus(device, options == null ? 0 : options.TransferLimit);

        internal static ArraySource SourceOf(int address, byte[] data, int offset, int count)
        {
            Check.Buffer(data, offset, count);
            return new ArraySource().Of(address, data, offset);
        }

        private Register ReadStatus(int register, int die)
        {
            if ((Bits.PresentOn(_chip.Part) & register) == 0)
            {
                throw _chip.Part.Lacks("such status register");
            }

            Die chosen = _chip.GetDie(die);
            Register reading = default;
            Session.Run(() =>
            {
                chosen.Select();
                chosen.Status.Refresh();
                reading = new Register(_chip.Part, register, chosen.Status.Word);
            });
            return reading;
        }

        private void WriteStatus(Register register, Persistence persistence, int die)
        {
            if (register.Part?.Name != Name)
            {
                throw new ArgumentException(Register.NotFromTheChip);
            }

            Die chosen = _chip.GetDie(die);
            Session.Change(chosen, () =>
            {
                chosen.Status.Refresh();
                new StatusWriter(chosen, persistence).WriteRegister(register);
            });
        }
    }
}
