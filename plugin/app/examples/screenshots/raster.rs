//! Draws egui's meshes into a picture, with no display and no graphics card.

use std::cell::RefCell;
use std::collections::HashMap;
use std::rc::Rc;

use egui::epaint::{ImageData, Primitive, Vertex};
use egui::{ClippedPrimitive, Color32, ColorImage, Pos2, Rect, TextureId, TexturesDelta, pos2};

#[derive(Clone, Default)]
pub struct Textures(Rc<RefCell<HashMap<TextureId, ColorImage>>>);

impl egui_kittest::TestRenderer for Textures {
    fn handle_delta(&mut self, delta: &mut TexturesDelta) {
        let mut textures = self.0.borrow_mut();
        for (id, changes) in delta.set.drain() {
            for change in changes {
                let ImageData::Color(image) = change.image;
                let (Some([left, top]), Some(texture)) = (change.pos, textures.get_mut(&id)) else {
                    textures.insert(id, (*image).clone());
                    continue;
                };
                for (row, pixels) in image.pixels.chunks(image.width()).enumerate() {
                    let start = (top + row) * texture.width() + left;
                    texture.pixels[start..start + pixels.len()].copy_from_slice(pixels);
                }
            }
        }
        delta.free.clear();
    }
}

fn channels(colour: Color32) -> [f32; 4] {
    colour.to_array().map(|channel| f32::from(channel) / 255.0)
}

/// Bilinear.
fn sample(texture: &ColorImage, uv: Pos2) -> [f32; 4] {
    let [x, y] = [(uv.x, texture.width()), (uv.y, texture.height())].map(|(at, size)| {
        let at = (at * size as f32 - 0.5).clamp(0.0, size as f32 - 1.0);
        [(at as usize, 1.0 - at.fract()), ((at as usize + 1).min(size - 1), at.fract())]
    });
    let corners = x.into_iter().flat_map(|(x, across)| y.map(|(y, down)| (channels(texture[(x, y)]), across * down)));
    corners
        .fold([0.0; 4], |sum, (colour, weight)| std::array::from_fn(|channel| sum[channel] + weight * colour[channel]))
}

impl Textures {
    /// Rows of red, green and blue. Colours are premultiplied and blended as they are stored, as egui's painters do.
    pub fn render(&self, primitives: &[ClippedPrimitive], [width, height]: [usize; 2], scale: f32) -> Vec<u8> {
        let mut picture = vec![[0.0f32; 3]; width * height];
        let whole = Rect::from_min_max(Pos2::ZERO, pos2(width as f32, height as f32));
        for ClippedPrimitive { clip_rect, primitive } in primitives {
            let Primitive::Mesh(mesh) = primitive else { continue };
            let texture = &self.0.borrow()[&mesh.texture_id];
            for triangle in mesh.triangles() {
                let corners = triangle.map(|index| mesh.vertices[index as usize]);
                let corners = corners.map(|corner| Vertex { pos: corner.pos * scale, ..corner });
                fill(&mut picture, width, (*clip_rect * scale).intersect(whole), corners, texture);
            }
        }
        picture.into_iter().flatten().map(|channel| (255.0 * channel).round() as u8).collect()
    }
}

fn fill(picture: &mut [[f32; 3]], width: usize, clip: Rect, corners: [Vertex; 3], texture: &ColorImage) {
    let [a, b, c] = corners.map(|corner| corner.pos);
    let area = |p: Pos2, q: Pos2, [x, y]: [f64; 2]| {
        let [px, py, qx, qy] = [p.x, p.y, q.x, q.y].map(f64::from);
        (qx - px) * (y - py) - (qy - py) * (x - px)
    };
    let (whole, bounds) =
        (area(a, b, [c.x.into(), c.y.into()]), Rect::from_points(&[a, b, c]).expand(0.01).intersect(clip));
    for y in bounds.top().round() as usize..bounds.bottom().round() as usize {
        for x in bounds.left().round() as usize..bounds.right().round() as usize {
            // A little off centre, so that no pixel lies on the edge between two triangles.
            let at = [x as f64 + 0.500_13, y as f64 + 0.500_29];
            let weights = [area(b, c, at), area(c, a, at), area(a, b, at)].map(|part| (part / whole) as f32);
            if weights.iter().all(|weight| (0.0..=1.0).contains(weight)) {
                let mix =
                    |part: &dyn Fn(&Vertex) -> f32| corners.iter().zip(weights).map(|(v, w)| w * part(v)).sum::<f32>();
                let texel = sample(texture, pos2(mix(&|corner| corner.uv.x), mix(&|corner| corner.uv.y)));
                let colour: [f32; 4] = std::array::from_fn(|i| texel[i] * mix(&|corner| channels(corner.color)[i]));
                let pixel = &mut picture[y * width + x];
                *pixel = std::array::from_fn(|channel| colour[channel] + (1.0 - colour[3]) * pixel[channel]);
            }
        }
    }
}
