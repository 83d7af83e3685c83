//! Pixels: decoding PNG and GIF, and drawing one picture over another.

use std::io::Cursor;

/// Red, green, blue and opacity, not premultiplied.
pub type Pixel = [u8; 4];

/// No browser draws a larger side.
pub const MAX_SIDE: usize = 16_384;

#[derive(Clone, Default)]
pub struct Picture {
    pub width: usize,
    pub height: usize,
    pixels: Vec<Pixel>,
}

/// The left, top, right and bottom edges. The last two lie outside.
#[derive(Clone, Copy)]
pub struct Area(pub [usize; 4]);

impl Picture {
    pub fn transparent(width: usize, height: usize) -> Self {
        Self { width, height, pixels: vec![[0; 4]; width * height] }
    }

    pub fn from_fn(width: usize, height: usize, pixel: impl Fn(usize, usize) -> Pixel) -> Self {
        Self { width, height, pixels: (0..width * height).map(|at| pixel(at % width, at / width)).collect() }
    }

    /// `admit` is asked about the width and the height before any room is taken.
    pub fn decode(bytes: &[u8], admit: &dyn Fn(usize, usize) -> Result<(), String>) -> Result<Self, String> {
        match bytes {
            [0x89, b'P', b'N', b'G', ..] => Self::decode_png(bytes, admit),
            [b'G', b'I', b'F', ..] => Self::decode_gif(bytes, admit),
            _ => Err("it is neither a PNG nor a GIF".into()),
        }
    }

    fn decode_png(bytes: &[u8], admit: &dyn Fn(usize, usize) -> Result<(), String>) -> Result<Self, String> {
        let mut decoder = png::Decoder::new(Cursor::new(bytes));
        decoder.set_transformations(png::Transformations::normalize_to_color8());
        let mut reader = decoder.read_info().map_err(|error| error.to_string())?;
        let (width, height) = (reader.info().width as usize, reader.info().height as usize);
        admit(width, height)?;
        let mut samples = vec![0; reader.output_buffer_size().ok_or("it is too large")?];
        let frame = reader.next_frame(&mut samples).map_err(|error| error.to_string())?;
        let pixel = |samples: &[u8]| match *samples {
            [grey] => [grey, grey, grey, u8::MAX],
            [grey, opacity] => [grey, grey, grey, opacity],
            [red, green, blue] => [red, green, blue, u8::MAX],
            _ => samples.try_into().unwrap_or_default(),
        };
        let pixels =
            samples[..frame.buffer_size()].chunks_exact(frame.color_type.samples()).map(pixel).collect();
        Ok(Self { width: frame.width as usize, height: frame.height as usize, pixels })
    }

    /// Only the first frame.
    fn decode_gif(bytes: &[u8], admit: &dyn Fn(usize, usize) -> Result<(), String>) -> Result<Self, String> {
        let mut options = gif::DecodeOptions::new();
        options.set_color_output(gif::ColorOutput::RGBA);
        let mut decoder = options.read_info(bytes).map_err(|error| error.to_string())?;
        let (width, height) = (decoder.width().into(), decoder.height().into());
        admit(width, height)?;
        let frame = decoder.read_next_frame().map_err(|error| error.to_string())?.ok_or("it is empty")?;
        let pixels = frame.buffer.as_chunks().0.to_vec();
        let part = Self { width: frame.width.into(), height: frame.height.into(), pixels };
        let mut whole = Self::transparent(width, height);
        whole.draw(&part, frame.left.into(), frame.top.into());
        Ok(whole)
    }

    pub fn bytes(&self) -> usize {
        size_of_val(&self.pixels[..])
    }

    pub fn row(&self, y: usize) -> &[Pixel] {
        &self.pixels[y * self.width..][..self.width]
    }

    pub fn row_mut(&mut self, y: usize) -> &mut [Pixel] {
        &mut self.pixels[y * self.width..][..self.width]
    }

    /// Crops or pads.
    pub fn resize(&mut self, width: usize, height: usize) {
        if (width, height) != (self.width, self.height) {
            let old = std::mem::replace(self, Self::transparent(width, height));
            self.draw(&old, 0, 0);
        }
    }

    pub fn fill(&mut self, Area([left, top, right, bottom]): Area, pixel: Pixel) {
        let columns = left.min(self.width)..right.min(self.width);
        (top..bottom.min(self.height)).for_each(|y| self.row_mut(y)[columns.clone()].fill(pixel));
    }

    /// What falls outside is cut off.
    pub fn draw(&mut self, source: &Self, left: usize, top: usize) {
        let width = source.width.min(self.width.saturating_sub(left));
        if width == 0 {
            return;
        }
        for y in 0..source.height.min(self.height.saturating_sub(top)) {
            let (over, under) = (&source.row(y)[..width], &mut self.row_mut(top + y)[left..][..width]);
            // Without an early exit, this compiles to vector instructions.
            let common = over.iter().fold(u32::MAX, |common, pixel| common & u32::from_le_bytes(*pixel));
            if common.to_le_bytes()[3] == u8::MAX {
                under.copy_from_slice(over);
            } else {
                under.iter_mut().zip(over).for_each(|(under, over)| *under = blend(*over, *under));
            }
        }
    }
}

fn blend(over: Pixel, under: Pixel) -> Pixel {
    match (over[3], under[3]) {
        (0, _) => under,
        (u8::MAX, _) | (_, 0) => over,
        (top, bottom) => {
            let (top, bottom) = (u32::from(top) * 255, u32::from(bottom) * u32::from(u8::MAX - top));
            let mix =
                |at: usize| (u32::from(over[at]) * top + u32::from(under[at]) * bottom) / (top + bottom);
            [mix(0), mix(1), mix(2), (top + bottom) / 255].map(|part| part as u8)
        }
    }
}
