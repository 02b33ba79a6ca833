using System;

namespace Iot.Device.WinbondFlash
{
    /// <summary>Reads and writes the status registers of the active die, by each part's own method. The die must be idle for a write.</summary>
    internal sealed class StatusWriter
    {
        private const int Writable1 = Bits.Range | Bits.SRP0;
        private const int Writable2 = Bits.CMP | Bits.QE;
        private const int Writable3 = Bits.HoldReset | Bits.DRV | Bits.WPS | Bits.ADP;
        private const int Permanent2 = Bits.LB1To3 | Bits.LB0 | Bits.SRP1;

        private readonly Link _link;

        public StatusWriter(Link link)
        {
            _link = link;
        }

        public void Refresh()
        {
            Link link = _link;
            Part part = link.Part;
            Die die = link.Die;
            int status1 = link.Read(Opcode.ReadStatus1);
            int status2 = part.Has(FlashFeatures.StatusRegister2) ? link.Read(Opcode.ReadStatus2) : 0;
            int status3 = part.Has(FlashFeatures.StatusRegister3) ? link.Read(Opcode.ReadStatus3) : 0;
            if (!die.IsWorking && (status1 == 0 || status1 == Link.AllOnes))
            {
                link.RequirePresent();
            }

            // A W25Q80DV that was opened as a W25Q80JV has no register 3, and its floating line is no WPS=1.
            die.Status1 = status1;
            die.Status2 = status2;
            die.Status3 = status3 == Link.AllOnes && !part.IsLarge ? 0 : status3;
            if (part.Has(FlashFeatures.FourByteMode))
            {
                die.FourByte = (status3 & Bits.ADS) != 0;
                die.PowerUpFourByte = (status3 & Bits.ADP) != 0;
            }

            int start = 0;
            int length = 0;
            if (part.Has(FlashFeatures.RangeProtection))
            {
                ProtectionTable.Decode(part, status1, status2, out start, out length);
            }

            die.ProtectedStart = die.Start + start;
            die.ProtectedEnd = die.ProtectedStart + length;
        }

        /// <summary>Sets QE on a bus with four lanes. Not if SRP0 is set: that would turn off the /WP pin that somebody relies on.</summary>
        public void TryEnableQuad()
        {
            Die die = _link.Die;
            if (_link.Lanes == 4 && !_link.CanUseQuad && _link.Part.Has(FlashFeatures.Quad | FlashFeatures.RangeProtection)
                && (die.Status1 & Bits.SRP0) == 0 && (die.Status2 & Bits.SRP1) == 0)
            {
                Write(Registers.Status2, die.Status1, die.Status2 | Bits.QE, die.Status3, 0, Persistence.NonVolatile);
            }
        }

        /// <summary>Writes one register for a caller, after refusing what would be unsafe.</summary>
        public void Write(Registers register, int value, Persistence persistence)
        {
            Refresh();
            Die die = _link.Die;
            int status1 = register == Registers.Status1 ? value : die.Status1;
            int status2 = register == Registers.Status2 ? value : die.Status2;
            int status3 = register == Registers.Status3 ? value : die.Status3;
            int rising = status2 & ~die.Status2 & Bits.Present(_link.Part, Registers.Status2);
            if ((rising & Bits.QE) != 0 && _link.Lanes < 4)
            {
                throw new NotSupportedException("QE needs a bus with four lanes: it shorts a /WP or /HOLD that is tied to a rail.");
            }

            string? fault = (rising & Permanent2) != 0 ? "LB, SRP1 and SRL may be permanent: use their own methods."
                : _link.InQpi && (status2 & Bits.QE) == 0 ? "Leave QPI before clearing QE."
                : persistence == Persistence.Volatile && ((status3 ^ die.Status3) & Bits.ADP) != 0 ? "ADP has no volatile copy."
                : register == Registers.Status1 && !ProtectionTable.IsDefined(_link.Part, status1) ? "This BP setting is undefined."
                : null;
            if (fault != null)
            {
                throw new ArgumentException(fault);
            }

            Write(register, status1, status2, status3, 0, persistence);
        }

        /// <summary>
        /// Writes those of the named registers that would change, and reads them back. Call <see cref="Refresh"/> first. Permanent
        /// bits come from <paramref name="permanent"/> alone, so that a garbled reading is never written back into them.
        /// </summary>
        public void Write(Registers named, int status1, int status2, int status3, int permanent, Persistence persistence)
        {
            Part part = _link.Part;
            Die die = _link.Die;
            part.Require(part.Has(FlashFeatures.RangeProtection), "status write");
            Check.Between((int)persistence, 0, (int)Persistence.Volatile, nameof(persistence));
            bool lasting = persistence == Persistence.NonVolatile;
            part.Require(lasting || part.Has(FlashFeatures.VolatileStatus), "volatile status write");

            status2 = (status2 & Writable2) | permanent;
            Registers differing = Differing(status1, status2, status3) & named;
            Registers due = lasting ? differing | (die.Shadowed & named) : differing;
            if (due == Registers.None)
            {
                return;
            }

            RequireUnlocked();

            // The stored SRP0 may differ from the one that reads, and together with SRP1 it would lock for good.
            const Registers Both = Registers.Status1 | Registers.Status2;
            due = (permanent & Bits.SRP1) != 0 ? Both : due;
            Registers stored = due == Registers.Status3 || part.Has(Traits.SeparateStatusWrites) ? due : Both;
            if (lasting && (die.Shadowed & stored & (permanent != 0 ? Both : ~named)) != 0)
            {
                throw new InvalidOperationException("This would store a volatile change too. Store that first.");
            }

            bool seenBusy;
            if (due == Registers.Status3)
            {
                seenBusy = Send(Opcode.WriteStatus3, status3 & Writable3, -1, lasting);
            }
            else if (!part.Has(Traits.SeparateStatusWrites) || (due == Both && part.Has(Traits.TwoByteStatusWrite)))
            {
                seenBusy = Send(Opcode.WriteStatus1, status1 & Writable1, status2, lasting);
            }
            else
            {
                seenBusy = (due & Registers.Status1) != 0 && Send(Opcode.WriteStatus1, status1 & Writable1, -1, lasting);
                seenBusy |= (due & Registers.Status2) != 0 && Send(Opcode.WriteStatus2, status2, -1, lasting);
            }

            bool pinMayLock = (die.Status1 & Bits.SRP0) != 0 && (die.Status2 & Bits.QE) == 0;
            _link.WriteDisable();
            Refresh();

            // Storing what the volatile copy already shows changes nothing that can be read back.
            if ((Differing(status1, status2, status3) & named) != 0 || (differing == Registers.None && pinMayLock && !seenBusy))
            {
                throw pinMayLock
                    ? new FlashProtectedException("SRP0 and a low /WP lock the status registers. Raise /WP.", null)
                    : new FlashException("The status write did not take. The bit may be fixed; else check the wiring.");
            }

            die.Shadowed = lasting ? die.Shadowed & ~due : die.Shadowed | due;
        }

        public void RequireUnlocked()
        {
            if ((_link.Die.Status2 & Bits.SRP1) != 0)
            {
                throw new FlashProtectedException("The status registers are locked until a power cycle, or for good.", null);
            }
        }

        private Registers Differing(int status1, int status2, int status3)
        {
            Die die = _link.Die;
            Part part = _link.Part;
            int changes1 = (status1 ^ die.Status1) & Writable1 & Bits.Present(part, Registers.Status1);
            int changes2 = (((status2 ^ die.Status2) & Writable2) | (status2 & ~die.Status2 & Permanent2)) & Bits.Present(part, Registers.Status2);
            int changes3 = (status3 ^ die.Status3) & Writable3 & Bits.Present(part, Registers.Status3);
            return (changes1 != 0 ? Registers.Status1 : Registers.None) | (changes2 != 0 ? Registers.Status2 : Registers.None) | (changes3 != 0 ? Registers.Status3 : Registers.None);
        }

        private bool Send(Opcode opcode, int first, int second, bool lasting)
        {
            Link link = _link;
            // A volatile write is ignored during tPUW too, and only WEL shows when that is over.
            link.WriteEnable();
            if (!lasting)
            {
                link.WriteDisable();
                link.Send(Opcode.VolatileWriteEnable);
            }

            link.Begin(opcode);
            link.Append(first);
            if (second >= 0)
            {
                link.Append(second);
            }

            link.Send();
            return Operation.Finish(link, Work.StatusWrite, link.Die.Start);
        }
    }
}
