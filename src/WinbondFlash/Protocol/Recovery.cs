using System;

namespace Iot.Device.WinbondFlash
{
    /// <summary>
    /// Brings a chip from any state that an earlier host left it in to that of power-up. It never resets the chip,
    /// which would ruin an erase in progress and bring back the block locks.
    /// </summary>
    internal static class Recovery
    {
        // A chip that shows no life for this long is absent. One that is busy in QPI looks so to a bus with fewer lanes.
        private const int Silence = 200_000;

        private const int LeastPause = 100;
        private const int LongestPause = 10_000;

        /// <summary>Ends continuous read, power-down and QPI, waits for the active die, and returns the JEDEC ID.</summary>
        public static int Greet(Link link, int patience)
        {
            link.InQpi = false;
            long start = link.Clock.Microseconds;
            long lastLife = start;
            while (true)
            {
                // Shortest first, as ones past the mode bits would fight the chip's data: quad then dual, each with 3 and 4 address bytes.
                SendOnes(link, 8);
                SendOnes(link, 10);
                SendOnes(link, 16);
                SendOnes(link, 20);
                if (link.Lanes == 4)
                {
                    // Outside QPI these are two clocks each, less than an opcode.
                    link.InQpi = true;
                    link.Wake();
                    link.Send(Opcode.ExitQpi);
                    link.InQpi = false;
                }

                link.Wake();
                long now = link.Clock.Microseconds;
                bool busy = IsBusy(link);
                int id = busy ? Link.NoId : link.ReadId();
                if (id != 0 && id != Link.NoId)
                {
                    return id;
                }

                if (!busy && link.Lanes == 4)
                {
                    link.InQpi = true;
                    busy = IsBusy(link);
                    link.InQpi = false;
                }

                lastLife = busy ? now : lastLife;
                if (now - lastLife > Silence)
                {
                    throw new FlashNotFoundException(id);
                }

                Pause(link, now - start, busy ? patience : int.MaxValue);
            }
        }

        /// <summary>Finishes whatever each die was doing, and learns its registers and modes.</summary>
        public static void Adopt(Link link, ModeKeeper modes, StatusWriter status, int patience)
        {
            Part part = link.Part;
            foreach (Die die in link.Dies)
            {
                link.Die = die;
                if (part.DieCount > 1)
                {
                    link.Send(Opcode.DieSelect, die.Index);
                }

                // A program may be running inside a suspended erase.
                WaitUntilIdle(link, patience);
                if (part.Has(FlashFeatures.StatusRegister2) && (!part.Has(Traits.SuspendBit) || (link.Read(Opcode.ReadStatus2) & Bits.SUS) != 0))
                {
                    link.Send(Opcode.Resume);
                    link.Clock.Sleep(1);
                    WaitUntilIdle(link, patience);
                }

                // This also cancels a volatile write enable, which would make the next status write volatile.
                link.WriteDisable();
                die.WelProven = false;
                die.FourByte = die.PowerUpFourByte = part.Has(Traits.AlwaysFourByte);
                status.Refresh();
                if (part.Has(Traits.ProbeEar) && !part.Has(Traits.AlwaysFourByte))
                {
                    ProbeEar(link, modes);
                }

                die.Ear = part.Has(FlashFeatures.ExtendedAddress) ? link.Read(Opcode.ReadExtendedAddress) : 0;
                die.WrapIsOff = !part.Has(Traits.MayWrap);
                if (!die.WrapIsOff && (!part.Has(Traits.QuadEnableBit) || (die.Status2 & Bits.QE) != 0))
                {
                    modes.SetWrap(-1);
                }
            }
        }

        private static void ProbeEar(Link link, ModeKeeper modes)
        {
            Part part = link.Part;
            if (!part.Has(FlashFeatures.FourByteMode))
            {
                // Other vendors' chips show their address mode in no common place, and some want WEL to change it.
                link.WriteEnable();
                link.Send(Opcode.Exit4ByteMode);
                link.WriteDisable();
            }

            if (modes.TrySetEar(1) && modes.TrySetEar(0))
            {
                part.Features |= FlashFeatures.ExtendedAddress;
            }
            else
            {
                // It has no form with a 4-byte address.
                part.Times[(int)Work.Block32Erase] = 0;
            }
        }

        private static void SendOnes(Link link, int clocks) => link.SendOnes(((clocks * link.Lanes) + 7) / 8, link.Lanes);

        /// <summary>
        /// Undriven lines read as busy too, but the same for both registers. Outside QPI the second is read
        /// only when it must be, because 35h sends an idle Macronix chip into its QPI mode.
        /// </summary>
        private static bool IsBusy(Link link)
        {
            int status = link.Read(Opcode.ReadStatus1);
            return (status & Bits.BUSY) != 0 && ((status != Link.AllOnes && !link.InQpi) || link.Read(Opcode.ReadStatus2) != status);
        }

        private static void WaitUntilIdle(Link link, int patience)
        {
            long start = link.Clock.Microseconds;
            while (IsBusy(link))
            {
                Pause(link, link.Clock.Microseconds - start, patience);
            }
        }

        private static void Pause(Link link, long waited, int patience)
        {
            if (waited > patience)
            {
                throw new TimeoutException(Check.Text(Link.StillBusy, "", waited / 1000));
            }

            long pause = LeastPause + (waited / 32);
            link.Clock.Sleep(pause < LongestPause ? (int)pause : LongestPause);
        }
    }
}
